/* The standard exception classes. Their type_info is the real library's, and their virtual functions are these. */
int lockcheck_is_constant(const void* address);
void lockcheck_free_any(void* block);

struct error {
  const void* const* table;
  const char* text;
  /* Only system_error and future_error have these. */
  int code;
  const void* category;
};

static const char* what(const struct error* error) { return error->text; }

static void destroy_error(void* error) {
  const char* const text = ((struct error*)error)->text;
  if (!lockcheck_is_constant(text)) free((void*)text);
}

static void delete_error(void* error) {
  destroy_error(error);
  lockcheck_free_any(error);
}

static void make_error(struct error* error, const void* const* table, const char* text) {
  error->table = table + 2;
  error->text = lockcheck_is_constant(text) ? text : strdup(text);
}

static _Noreturn void throw_error(const void* const* table, const char* text, int code, const void* category) {
  struct error* const error = __cxa_allocate_exception(sizeof *error);
  make_error(error, table, text);
  error->code = code;
  error->category = category;
  __cxa_throw(error, (void*)table[1], destroy_error);
}

/* `name` is as it is mangled. */
#define ERROR_TABLE(name)                                                                           \
  extern const char _ZTISt##name[];                                                                 \
  PROVIDED const void* const _ZTVSt##name[] = {0, _ZTISt##name, destroy_error, delete_error, what}; \
  SAME_AS(destroy_error, _ZNSt##name##D1Ev)                                                         \
  SAME_AS(destroy_error, _ZNSt##name##D2Ev)

/* A std::string begins with the address of its letters. */
#define ERROR_CLASS(name)                                                                                           \
  ERROR_TABLE(name)                                                                                                 \
  static void from_text_##name(struct error* error, const char* text) { make_error(error, _ZTVSt##name, text); }    \
  static void from_string_##name(struct error* error, const char** string) { from_text_##name(error, *string); }    \
  static void from_other_##name(struct error* error, struct error* other) { from_text_##name(error, other->text); } \
  ERROR_CONSTRUCTORS(name, C1)                                                                                      \
  ERROR_CONSTRUCTORS(name, C2)

#define ERROR_CONSTRUCTORS(name, form)                                                                    \
  SAME_AS(from_text_##name, _ZNSt##name##form##EPKc)                                                      \
  SAME_AS(from_string_##name, _ZNSt##name##form##ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE) \
  SAME_AS(from_other_##name, _ZNSt##name##form##ERKS_)                                                    \
  SAME_AS(from_other_##name, _ZNSt##name##form##EOS_)

ERROR_CLASS(11logic_error)
ERROR_CLASS(12domain_error)
ERROR_CLASS(16invalid_argument)
ERROR_CLASS(12length_error)
ERROR_CLASS(12out_of_range)
ERROR_CLASS(13runtime_error)
ERROR_CLASS(11range_error)
ERROR_CLASS(14overflow_error)
ERROR_CLASS(15underflow_error)
ERROR_TABLE(12system_error)
ERROR_TABLE(12future_error)
ERROR_TABLE(17bad_function_call)
SAME_AS(what, _ZNKSt11logic_error4whatEv)
SAME_AS(what, _ZNKSt13runtime_error4whatEv)
SAME_AS(what, _ZNKSt12future_error4whatEv)

/* These hold nothing but the pointer to their table. */
static void delete_bare_error(void* error) { lockcheck_free_any(error); }

static _Noreturn void throw_bare_error(const void* const* table) {
  const void* const** const error = __cxa_allocate_exception(sizeof *error);
  *error = table + 2;
  __cxa_throw(error, (void*)table[1], 0);
}

#define BARE_ERROR(name, text)                                                                                         \
  extern const char _ZTISt##name[];                                                                                    \
  PROVIDED const char* _ZNKSt##name##4whatEv(void) { return text; }                                                    \
  PROVIDED const void* const _ZTVSt##name[] = {0, _ZTISt##name, do_nothing, delete_bare_error, _ZNKSt##name##4whatEv}; \
  SAME_AS(do_nothing, _ZNSt##name##D1Ev)                                                                               \
  SAME_AS(do_nothing, _ZNSt##name##D2Ev)

BARE_ERROR(9exception, "std::exception")
BARE_ERROR(13bad_exception, "std::bad_exception")
BARE_ERROR(9bad_alloc, "std::bad_alloc")
BARE_ERROR(20bad_array_new_length, "std::bad_array_new_length")
BARE_ERROR(8bad_cast, "std::bad_cast")
BARE_ERROR(12bad_weak_ptr, "bad_weak_ptr")

PROVIDED _Noreturn void _ZSt17__throw_bad_allocv(void) { throw_bare_error(_ZTVSt9bad_alloc); }
PROVIDED _Noreturn void _ZSt16__throw_bad_castv(void) { throw_bare_error(_ZTVSt8bad_cast); }
PROVIDED _Noreturn void __cxa_throw_bad_array_new_length(void) { throw_bare_error(_ZTVSt20bad_array_new_length); }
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
PROVIDED _Noreturn void _ZSt20__throw_system_errori(int code) {
  throw_error(_ZTVSt12system_error, strerror(code), code, &generic_category);
}

PROVIDED _Noreturn void _ZSt20__throw_future_errori(int code) {
  throw_error(_ZTVSt12future_error, "std::future_error", code, &future_category);
}
