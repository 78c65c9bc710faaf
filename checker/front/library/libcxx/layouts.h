/* What the files of cxx/ need to know of libc++. */

/* The lowest bit tells the two forms apart. */
struct string {
  union {
    struct {
      unsigned char twice_length;
      char within[23];
    };
    struct {
      size_t bytes_and_one;
      size_t length;
      char* letters;
    };
  };
};

static const char* letters_of(const struct string* string) {
  return string->twice_length & 1 ? string->letters : string->within;
}

static size_t length_of(const struct string* string) {
  return string->twice_length & 1 ? string->length : string->twice_length / 2;
}

/* Returns where its letters go. */
static char* make_blank_string(struct string* string, size_t length) {
  if (length < sizeof string->within) {
    string->bytes_and_one = string->length = 0;
    string->letters = 0;
    string->twice_length = 2 * length;
    return string->within;
  }
  const size_t bytes = (length + 16) & ~15UL;
  string->bytes_and_one = bytes + 1;
  string->length = length;
  return string->letters = _Znwm(bytes);
}

static struct string* make_string(struct string* string, const char* text) {
  const size_t length = strlen(text);
  memcpy(make_blank_string(string, length), text, length + 1);
  return string;
}

static void destroy_string(struct string* string) {
  if (string->twice_length & 1) lockcheck_free_any(string->letters);
}

#define FROM_STRING(prefix) prefix##ERKNSt3__112basic_stringIcNS0_11char_traitsIcEENS0_9allocatorIcEEEE

struct category_table {
  void (*destroy)(void);
  void (*destroy_and_free)(void);
  const char* (*name)(void);
  struct code (*condition_of)(const struct category* category, int value);
  _Bool (*code_means)(const struct category* category, int value, const struct code* condition);
  _Bool (*condition_covers)(const struct category* category, const struct code* code, int value);
  struct string* (*message)(struct string* into, const struct category* category, int value);
};

#define OTHER_CATEGORY_FUNCTIONS
