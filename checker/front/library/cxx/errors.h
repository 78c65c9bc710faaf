/* The standard exception classes. Their type_info is the real library's, and their virtual functions are these. */
int lockcheck_is_constant(const void* address);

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

/* `name` is the class as it is mangled after "St", and `type` as it is mangled alone. */
#define ERROR_TABLE(name, type)                                                                 \
  extern const char _ZTI##type[];                                                               \
  PROVIDED const void* const _ZTV##type[] = {0, _ZTI##type, destroy_error, delete_error, what}; \
  SAME_AS(destroy_error, _ZNSt##name##D1Ev)                                                     \
  SAME_AS(destroy_error, _ZNSt##name##D2Ev)

#define ERROR_CLASS(name)                                                                                           \
  ERROR_TABLE(name, St##name)                                                                                       \
  static void from_text_##name(struct error* error, const char* text) { make_error(error, _ZTVSt##name, text); }    \
  static void from_string_##name(struct error* error, struct string* text) {                                        \
    from_text_##name(error, letters_of(text));                                                                      \
  }                                                                                                                 \
  static void from_other_##name(struct error* error, struct error* other) { from_text_##name(error, other->text); } \
  ERROR_CONSTRUCTORS(name, C1)                                                                                      \
  ERROR_CONSTRUCTORS(name, C2)

#define ERROR_CONSTRUCTORS(name, form)                        \
  SAME_AS(from_text_##name, _ZNSt##name##form##EPKc)          \
  SAME_AS(from_string_##name, FROM_STRING(_ZNSt##name##form)) \
  SAME_AS(from_other_##name, _ZNSt##name##form##ERKS_)        \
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
SAME_AS(what, _ZNKSt11logic_error4whatEv)
SAME_AS(what, _ZNKSt13runtime_error4whatEv)

/* These hold nothing but the pointer to their table. */
static void delete_bare_error(void* error) { lockcheck_free_any(error); }

static _Noreturn void throw_bare_error(const void* const* table) {
  const void* const** const error = __cxa_allocate_exception(sizeof *error);
  *error = table + 2;
  __cxa_throw(error, (void*)table[1], 0);
}

#define BARE_ERROR(name, type, text)                                                                               \
  extern const char _ZTI##type[];                                                                                  \
  PROVIDED const char* _ZNKSt##name##4whatEv(void) { return text; }                                                \
  PROVIDED const void* const _ZTV##type[] = {0, _ZTI##type, do_nothing, delete_bare_error, _ZNKSt##name##4whatEv}; \
  PROVIDED void _ZNSt##name##C1Ev(const void* const** error) { *error = _ZTV##type + 2; }                          \
  SAME_AS(do_nothing, _ZNSt##name##D1Ev)                                                                           \
  SAME_AS(do_nothing, _ZNSt##name##D2Ev)

BARE_ERROR(9exception, St9exception, "std::exception")
BARE_ERROR(13bad_exception, St13bad_exception, "std::bad_exception")
BARE_ERROR(9bad_alloc, St9bad_alloc, "std::bad_alloc")
BARE_ERROR(20bad_array_new_length, St20bad_array_new_length, "std::bad_array_new_length")
BARE_ERROR(8bad_cast, St8bad_cast, "std::bad_cast")

PROVIDED _Noreturn void __cxa_throw_bad_array_new_length(void) { throw_bare_error(_ZTVSt20bad_array_new_length); }
PROVIDED _Noreturn void __cxa_bad_cast(void) { throw_bare_error(_ZTVSt8bad_cast); }
