/* The names that libstdc++ gives to what cxx/ has for exceptions and error codes, and its functions that throw. */
SAME_AS(retain_pointer, _ZNSt15__exception_ptr13exception_ptr9_M_addrefEv)
SAME_AS(release_pointer, _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv)
SAME_AS(make_pointer, _ZNSt15__exception_ptr13exception_ptrC1EPv)
SAME_AS(throw_pointer, _ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE)

SAME_AS(do_nothing, _ZNSt3_V214error_categoryD2Ev)
SAME_AS(refuse_old_abi, _ZNKSt3_V214error_category10_M_messageB5cxx11Ei)
SAME_AS(own_condition, _ZNKSt3_V214error_category23default_error_conditionEi)
SAME_AS(code_means, _ZNKSt3_V214error_category10equivalentEiRKSt15error_condition)
SAME_AS(condition_covers, _ZNKSt3_V214error_category10equivalentERKSt10error_codei)
SAME_AS(get_generic_category, _ZNSt3_V216generic_categoryEv)
SAME_AS(get_system_category, _ZNSt3_V215system_categoryEv)
SAME_AS(get_future_category, _ZSt15future_categoryv)

static struct code condition_of_code(const struct code* code) {
  return code->category->table->condition_of(code->category, code->value);
}
SAME_AS(condition_of_code, _ZNKSt10error_code23default_error_conditionEv)

ERROR_TABLE(12system_error, St12system_error)
ERROR_TABLE(12future_error, St12future_error)
ERROR_TABLE(17bad_function_call, St17bad_function_call)
SAME_AS(what, _ZNKSt12future_error4whatEv)
BARE_ERROR(12bad_weak_ptr, St12bad_weak_ptr, "bad_weak_ptr")

PROVIDED _Noreturn void _ZSt17__throw_bad_allocv(void) { throw_bare_error(_ZTVSt9bad_alloc); }
PROVIDED _Noreturn void _ZSt16__throw_bad_castv(void) { throw_bare_error(_ZTVSt8bad_cast); }
SAME_AS(__cxa_throw_bad_array_new_length, _ZSt28__throw_bad_array_new_lengthv)

#define THROWER(symbol, name) \
  PROVIDED _Noreturn void symbol(const char* text) { throw_error(_ZTVSt##name, text, 0, 0); }

THROWER(_ZSt19__throw_logic_errorPKc, 11logic_error)
THROWER(_ZSt24__throw_invalid_argumentPKc, 16invalid_argument)
THROWER(_ZSt20__throw_length_errorPKc, 12length_error)
THROWER(_ZSt20__throw_out_of_rangePKc, 12out_of_range)
THROWER(_ZSt24__throw_out_of_range_fmtPKcz, 12out_of_range)
THROWER(_ZSt21__throw_runtime_errorPKc, 13runtime_error)

PROVIDED _Noreturn void _ZSt25__throw_bad_function_callv(void) {
  throw_error(_ZTVSt17bad_function_call, "bad_function_call", 0, 0);
}

static _Noreturn void throw_system_error(int code) {
  throw_error(_ZTVSt12system_error, strerror(code), code, &generic_category);
}
SAME_AS(throw_system_error, _ZSt20__throw_system_errori)

PROVIDED _Noreturn void _ZSt20__throw_future_errori(int code) {
  throw_error(_ZTVSt12future_error, "std::future_error", code, &future_category);
}
