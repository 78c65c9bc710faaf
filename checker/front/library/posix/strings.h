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

PROVIDED long atol(const char* text) {
  while (*text == ' ' || (*text >= '\t' && *text <= '\r')) ++text;
  const int sign = *text == '-' ? -1 : 1;
  long number = 0;
  for (text += *text == '-' || *text == '+'; *text >= '0' && *text <= '9'; ++text) number = number * 10 + (*text - '0');
  return sign * number;
}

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
