/* The names that libc++ gives to what cxx/ has for exceptions and error codes, and its errors that hold a code. */
static void** copy_pointer(void** pointer, void* const* other) { return make_pointer(pointer, *other); }

static void** assign_pointer(void** pointer, void* const* other) {
  void* const old = *pointer;
  copy_pointer(pointer, other);
  release(old);
  return pointer;
}

SAME_AS(make_pointer, _ZNSt13exception_ptr31__from_native_exception_pointerEPv)
SAME_AS(copy_pointer, _ZNSt13exception_ptrC1ERKS_)
SAME_AS(assign_pointer, _ZNSt13exception_ptraSERKS_)
SAME_AS(release_pointer, _ZNSt13exception_ptrD1Ev)
SAME_AS(throw_pointer, _ZSt17rethrow_exceptionSt13exception_ptr)

static struct string* message_of(struct string* into, const struct code* code) {
  return code->category->table->message(into, code->category, code->value);
}

SAME_AS(do_nothing, _ZNSt3__114error_categoryD2Ev)
SAME_AS(own_condition, _ZNKSt3__114error_category23default_error_conditionEi)
SAME_AS(code_means, _ZNKSt3__114error_category10equivalentEiRKNS_15error_conditionE)
SAME_AS(condition_covers, _ZNKSt3__114error_category10equivalentERKNS_10error_codeEi)
SAME_AS(get_generic_category, _ZNSt3__116generic_categoryEv)
SAME_AS(get_system_category, _ZNSt3__115system_categoryEv)
SAME_AS(get_future_category, _ZNSt3__115future_categoryEv)
SAME_AS(message_of, _ZNKSt3__110error_code7messageEv)
SAME_AS(message_of, _ZNKSt3__115error_condition7messageEv)

ERROR_TABLE(3__112system_error, NSt3__112system_errorE)
ERROR_TABLE(3__112future_error, NSt3__112future_errorE)
BARE_ERROR(3__112bad_weak_ptr, NSt3__112bad_weak_ptrE, "bad_weak_ptr")
BARE_ERROR(3__117bad_function_call, NSt3__117bad_function_callE, "std::bad_function_call")
BARE_ERROR(19bad_optional_access, St19bad_optional_access, "bad_optional_access")
BARE_ERROR(18bad_variant_access, St18bad_variant_access, "bad_variant_access")

PROVIDED _Noreturn void _ZSt17__throw_bad_allocv(void) { throw_bare_error(_ZTVSt9bad_alloc); }

/* Its text is the one that is given, a colon, and the code's message. */
static void make_system_error(struct error* error, int code, const struct category* category, const char* text) {
  struct string message;
  category->table->message(&message, category, code);
  char* const whole = lockcheck_allocate_for(0, strlen(text) + length_of(&message) + sizeof ": ");
  strcpy(whole, text);
  if (code != 0) strcat(*text ? strcat(whole, ": ") : whole, letters_of(&message));
  destroy_string(&message);
  error->table = _ZTVNSt3__112system_errorE + 2;
  error->text = whole;
  error->code = code;
  error->category = category;
}

static void make_bare_system_error(struct error* error, int code, const struct category* category) {
  make_system_error(error, code, category, "");
}

static void make_system_error_of(struct error* error, int code, const struct category* category, struct string* text) {
  make_system_error(error, code, category, letters_of(text));
}

/* An error_code is passed as its two members are. */
#define SYSTEM_ERROR(start)              \
  SAME_AS(make_bare_system_error, start) \
  SAME_AS(make_system_error, start##PKc) \
  SAME_AS(make_system_error_of, start##RKNS_12basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEEE)

SYSTEM_ERROR(_ZNSt3__112system_errorC1ENS_10error_codeE)
SYSTEM_ERROR(_ZNSt3__112system_errorC2ENS_10error_codeE)
SYSTEM_ERROR(_ZNSt3__112system_errorC1EiRKNS_14error_categoryE)
SYSTEM_ERROR(_ZNSt3__112system_errorC2EiRKNS_14error_categoryE)

static _Noreturn void throw_system_error(int code) {
  throw_error(_ZTVNSt3__112system_errorE, strerror(code), code, &system_category);
}
SAME_AS(throw_system_error, _ZNSt3__120__throw_system_errorEiPKc)

static void make_future_error(struct error* error, int code) {
  make_error(error, _ZTVNSt3__112future_errorE, future_text(code));
  error->code = code;
  error->category = &future_category;
}
SAME_AS(make_future_error, _ZNSt3__112future_errorC1ENS_10error_codeE)
