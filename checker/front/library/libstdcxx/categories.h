/* The categories of std::error_code, and the virtual functions that a category of the user's inherits. */
char* strerror(int code);
void* _Znwm(size_t bytes);

struct string {
  char* letters;
  size_t length;
  union {
    char within[16];
    size_t capacity;
  };
};

static struct string* make_string(struct string* string, const char* text) {
  const size_t length = strlen(text);
  string->letters = length < sizeof string->within ? string->within : _Znwm(length + 1);
  string->length = length;
  if (length >= sizeof string->within) string->capacity = length;
  memcpy(string->letters, text, length + 1);
  return string;
}

/* An error_code, or an error_condition. */
struct code {
  int value;
  const struct category* category;
};

struct category {
  const struct category_table {
    void (*destroy)(void);
    void (*destroy_and_free)(void);
    const char* (*name)(void);
    void (*message_of_old_abi)(void);
    struct string* (*message)(struct string* into, const struct category* category, int value);
    struct code (*condition_of)(const struct category* category, int value);
    _Bool (*code_means)(const struct category* category, int value, const struct code* condition);
    _Bool (*condition_covers)(const struct category* category, const struct code* code, int value);
  } * table;
};

static void do_nothing(void) {}
static void refuse_old_abi(void) { lockcheck_refuse("uses the old ABI of std::string, which cannot be modelled"); }
static struct code own_condition(const struct category* category, int value) { return (struct code){value, category}; }

static _Bool code_means(const struct category* category, int value, const struct code* condition) {
  const struct code own = category->table->condition_of(category, value);
  return own.category == condition->category && own.value == condition->value;
}

static _Bool condition_covers(const struct category* category, const struct code* code, int value) {
  return code->category == category && code->value == value;
}

SAME_AS(do_nothing, _ZNSt3_V214error_categoryD2Ev)
SAME_AS(refuse_old_abi, _ZNKSt3_V214error_category10_M_messageB5cxx11Ei)
SAME_AS(own_condition, _ZNKSt3_V214error_category23default_error_conditionEi)
SAME_AS(code_means, _ZNKSt3_V214error_category10equivalentEiRKSt15error_condition)
SAME_AS(condition_covers, _ZNKSt3_V214error_category10equivalentERKSt10error_codei)

#define CATEGORY(name, getter, text_of, condition_of)                                                              \
  static const char* name##_name(void) { return #name; }                                                           \
  static struct string* name##_message(struct string* into, const struct category* category, int value) {          \
    return make_string(into, text_of(value));                                                                      \
  }                                                                                                                \
  static const struct category_table name##_table = {do_nothing,     do_nothing,   name##_name, refuse_old_abi,    \
                                                     name##_message, condition_of, code_means,  condition_covers}; \
  static const struct category name##_category = {&name##_table};                                                  \
  PROVIDED const void* getter(void) { return &name##_category; }

CATEGORY(generic, _ZNSt3_V216generic_categoryEv, strerror, own_condition)

static struct code generic_condition(const struct category* category, int value) {
  enum { kLastErrorNumber = 133 };
  return (struct code){value, value >= 0 && value <= kLastErrorNumber ? &generic_category : category};
}

CATEGORY(system, _ZNSt3_V215system_categoryEv, strerror, generic_condition)

static const char* future_text(int value) {
  static const char* const texts[] = {"Future already retrieved", "Promise already satisfied", "No associated state",
                                      "Broken promise"};
  return value >= 1 && value <= 4 ? texts[value - 1] : "Unknown error";
}

CATEGORY(future, _ZSt15future_categoryv, future_text, own_condition)

static struct code condition_of_code(const struct code* code) {
  return code->category->table->condition_of(code->category, code->value);
}
SAME_AS(condition_of_code, _ZNKSt10error_code23default_error_conditionEv)
