/* What the files of cxx/ need to know of libstdc++. */
struct string {
  char* letters;
  size_t length;
  union {
    char within[16];
    size_t capacity;
  };
};

static const char* letters_of(const struct string* string) { return string->letters; }

static struct string* make_string(struct string* string, const char* text) {
  const size_t length = strlen(text);
  string->letters = length < sizeof string->within ? string->within : _Znwm(length + 1);
  string->length = length;
  if (length >= sizeof string->within) string->capacity = length;
  memcpy(string->letters, text, length + 1);
  return string;
}

#define FROM_STRING(prefix) prefix##ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE

struct category_table {
  void (*destroy)(void);
  void (*destroy_and_free)(void);
  const char* (*name)(void);
  void (*message_of_old_abi)(void);
  struct string* (*message)(struct string* into, const struct category* category, int value);
  struct code (*condition_of)(const struct category* category, int value);
  _Bool (*code_means)(const struct category* category, int value, const struct code* condition);
  _Bool (*condition_covers)(const struct category* category, const struct code* code, int value);
};

static void refuse_old_abi(void) { lockcheck_refuse("uses the old ABI of std::string, which cannot be modelled"); }
#define OTHER_CATEGORY_FUNCTIONS .message_of_old_abi = refuse_old_abi
