/* The categories of std::error_code, and the virtual functions that a category of the user's inherits. */
char* strerror(int code);

struct category {
  const struct category_table* table;
};

static void do_nothing(void) {}
static struct code own_condition(const struct category* category, int value) { return (struct code){value, category}; }

static _Bool code_means(const struct category* category, int value, const struct code* condition) {
  const struct code own = category->table->condition_of(category, value);
  return own.category == condition->category && own.value == condition->value;
}

static _Bool condition_covers(const struct category* category, const struct code* code, int value) {
  return code->category == category && code->value == value;
}

#define CATEGORY(category_name, text_of, meaning_of)                                                               \
  static const char* category_name##_name(void) { return #category_name; }                                         \
  static struct string* category_name##_message(struct string* into, const struct category* category, int value) { \
    return make_string(into, text_of(value));                                                                      \
  }                                                                                                                \
  static const struct category_table category_name##_table = {.destroy = do_nothing,                               \
                                                              .destroy_and_free = do_nothing,                      \
                                                              .name = category_name##_name,                        \
                                                              .message = category_name##_message,                  \
                                                              .condition_of = meaning_of,                          \
                                                              .code_means = code_means,                            \
                                                              .condition_covers = condition_covers,                \
                                                              OTHER_CATEGORY_FUNCTIONS};                           \
  static const struct category category_name##_category = {&category_name##_table};                                \
  static const void* get_##category_name##_category(void) { return &category_name##_category; }

CATEGORY(generic, strerror, own_condition)

static struct code generic_condition(const struct category* category, int value) {
  enum { kLastErrorNumber = 133 };
  return (struct code){value, value >= 0 && value <= kLastErrorNumber ? &generic_category : category};
}

CATEGORY(system, strerror, generic_condition)

enum { kAlreadyRetrieved = 1, kAlreadySatisfied, kNoState, kBrokenPromise };

static const char* future_text(int value) {
  static const char* const texts[] = {"Future already retrieved", "Promise already satisfied", "No associated state",
                                      "Broken promise"};
  return value >= kAlreadyRetrieved && value <= kBrokenPromise ? texts[value - 1] : "Unknown error";
}

CATEGORY(future, future_text, own_condition)
