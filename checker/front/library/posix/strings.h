/* Strings and sorting. */
size_t strlen(const char* text);

PROVIDED int strncmp(const char* left, const char* right, size_t most) {
  for (; most > 0; --most) {
    const unsigned char one = *left++;
    const unsigned char other = *right++;
    if (one != other || one == 0) return one - other;
  }
  return 0;
}

PROVIDED int strcmp(const char* left, const char* right) { return strncmp(left, right, ~0UL); }
PROVIDED char* strcpy(char* to, const char* from) { return memcpy(to, from, strlen(from) + 1); }

PROVIDED char* strncpy(char* to, const char* from, size_t bytes) {
  char letter = 1;
  for (size_t at = 0; at < bytes; ++at) to[at] = letter = letter ? from[at] : 0;
  return to;
}

PROVIDED char* strcat(char* to, const char* from) {
  strcpy(to + strlen(to), from);
  return to;
}

PROVIDED char* strdup(const char* text) {
  return strcpy(lockcheck_allocate_for(__builtin_return_address(0), strlen(text) + 1), text);
}

PROVIDED void* memchr(const void* bytes, int wanted, size_t count) {
  for (const unsigned char* at = bytes; count > 0; --count, ++at) {
    if (*at == (unsigned char)wanted) return (void*)at;
  }
  return 0;
}

PROVIDED char* strchr(const char* text, int wanted) { return memchr(text, wanted, strlen(text) + 1); }

PROVIDED char* strrchr(const char* text, int wanted) {
  for (size_t left = strlen(text) + 1; left-- > 0;) {
    if (text[left] == (char)wanted) return (char*)text + left;
  }
  return 0;
}

PROVIDED char* strstr(const char* text, const char* part) {
  for (const size_t length = strlen(part); strncmp(text, part, length) != 0; ++text) {
    if (*text == 0) return 0;
  }
  return (char*)text;
}

static int digit_of(char letter) {
  const int small = letter | 32;
  return letter >= '0' && letter <= '9' ? letter - '0' : small >= 'a' && small <= 'z' ? small - 'a' + 10 : 36;
}

static unsigned long read_number(const char* text, char** end, int base, int is_signed) {
  const char* at = text;
  while (*at == ' ' || (*at >= '\t' && *at <= '\r')) ++at;
  const int is_negative = *at == '-';
  at += *at == '-' || *at == '+';
  if ((base == 0 || base == 16) && at[0] == '0' && (at[1] | 32) == 'x' && digit_of(at[2]) < 16) at += 2, base = 16;
  if (base == 0) base = *at == '0' ? 8 : 10;
  unsigned long size = 0;
  for (; digit_of(*at) < base; text = ++at) {
    if (__builtin_mul_overflow(size, (unsigned long)base, &size) ||
        __builtin_add_overflow(size, (unsigned long)digit_of(*at), &size) ||
        (is_signed && size > (unsigned long)__LONG_MAX__ + is_negative))
      lockcheck_refuse("reads a number that is too large for a long, which cannot be modelled");
  }
  if (end) *end = (char*)text;
  return is_negative ? -size : size;
}

PROVIDED long strtol(const char* text, char** end, int base) { return (long)read_number(text, end, base, 1); }
PROVIDED unsigned long strtoul(const char* text, char** end, int base) { return read_number(text, end, base, 0); }
SAME_AS(strtol, strtoll)
SAME_AS(strtoul, strtoull)

/* Since glibc 2.38 the headers may call these, which also read binary numbers. */
static int base_of_c23(const char* text, int base) {
  if ((base == 0 || base == 2) && (strchr(text, 'b') || strchr(text, 'B')))
    lockcheck_refuse("reads a number that may begin with 0b, which cannot be modelled");
  return base;
}
PROVIDED long __isoc23_strtol(const char* text, char** end, int base) {
  return strtol(text, end, base_of_c23(text, base));
}
PROVIDED unsigned long __isoc23_strtoul(const char* text, char** end, int base) {
  return strtoul(text, end, base_of_c23(text, base));
}
SAME_AS(__isoc23_strtol, __isoc23_strtoll)
SAME_AS(__isoc23_strtoul, __isoc23_strtoull)

PROVIDED long atol(const char* text) { return strtol(text, 0, 10); }
SAME_AS(atol, atoll)
PROVIDED int atoi(const char* text) { return (int)atol(text); }

PROVIDED void qsort(void* items, size_t count, size_t bytes, int (*compare)(const void*, const void*)) {
  char spare[256];
  if (bytes > sizeof spare) lockcheck_refuse("sorts items of more than 256 bytes, which cannot be modelled");
  for (size_t sorted = 1; sorted < count; ++sorted) {
    for (char* at = (char*)items + sorted * bytes; at != items && compare(at - bytes, at) > 0; at -= bytes) {
      memcpy(spare, at, bytes);
      memcpy(at, at - bytes, bytes);
      memcpy(at - bytes, spare, bytes);
    }
  }
}
