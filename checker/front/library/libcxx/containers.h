/* What libc++'s strings, algorithms and shared pointers leave to the library. */
static struct string* prepend(struct string* into, const char* start, const struct string* rest) {
  const size_t length = strlen(start);
  char* const letters = make_blank_string(into, length + length_of(rest));
  memcpy(letters, start, length);
  memcpy(letters + length, letters_of(rest), length_of(rest) + 1);
  return into;
}
SAME_AS(prepend, _ZNSt3__1plIcNS_11char_traitsIcEENS_9allocatorIcEEEENS_12basic_stringIT_T0_T1_EEPKS6_RKS9_)

static struct string* digits_of(struct string* into, size_t magnitude, _Bool is_negative) {
  char text[24];
  char* start = text + sizeof text;
  *--start = 0;
  do {
    *--start = '0' + magnitude % 10;
  } while (magnitude /= 10);
  if (is_negative) *--start = '-';
  return make_string(into, start);
}

#define TO_STRING(code, type)                                                            \
  PROVIDED struct string* _ZNSt3__19to_stringE##code(struct string* into, type number) { \
    return digits_of(into, number < 0 ? -(size_t)number : number, number < 0);           \
  }

TO_STRING(i, int)
TO_STRING(j, unsigned)
TO_STRING(l, long)
TO_STRING(m, size_t)
TO_STRING(x, long)
TO_STRING(y, size_t)

static long to_long(const struct string* string, size_t* used, int base) {
  char* end;
  const long number = strtol(letters_of(string), &end, base);
  if (end == letters_of(string)) throw_error(_ZTVSt16invalid_argument, "no conversion", 0, 0);
  if (used) *used = end - letters_of(string);
  return number;
}

static int to_int(const struct string* string, size_t* used, int base) {
  const long number = to_long(string, used, base);
  if (number != (int)number) throw_error(_ZTVSt12out_of_range, "out of range", 0, 0);
  return number;
}

SAME_AS(to_int, _ZNSt3__14stoiERKNS_12basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEEEPmi)
SAME_AS(to_long, _ZNSt3__14stolERKNS_12basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEEEPmi)

#define SORT(code, type)                                                                                    \
  PROVIDED void _ZNSt3__16__sortIRNS_6__lessI##code##code##EEP##code##EEvT0_S5_T_(type* first, type* end) { \
    for (type* next = first; next != end; ++next) {                                                         \
      const type item = *next;                                                                              \
      type* at = next;                                                                                      \
      for (; at != first && item < at[-1]; --at) *at = at[-1];                                              \
      *at = item;                                                                                           \
    }                                                                                                       \
  }

SORT(c, char)
SORT(h, unsigned char)
SORT(i, int)
SORT(j, unsigned)
SORT(l, long)
SORT(m, size_t)
SORT(x, long)
SORT(y, size_t)
SORT(a, signed char)
SORT(s, short)
SORT(t, unsigned short)
SORT(f, float)
SORT(d, double)

/* The base of a shared pointer's control block, and of a future's state. A count is one less than the number of owners.
 */
struct counted {
  const struct counted_table {
    void (*destroy)(struct counted*);
    void (*destroy_and_free)(struct counted*);
    void (*on_last_owner)(struct counted*);
    void (*execute)(struct counted*); /* of a future's state; a control block finds its deleter here */
    void (*on_last_weak_owner)(struct counted*);
  } * table;
  long owners;
};

struct control_block {
  struct counted counted;
  long weak_owners;
};

static void add_owner(struct counted* counted) { __atomic_fetch_add(&counted->owners, 1, __ATOMIC_RELAXED); }

static void drop_owner(struct counted* counted) {
  if (counted && __atomic_fetch_sub(&counted->owners, 1, __ATOMIC_ACQ_REL) == 0) counted->table->on_last_owner(counted);
}

static void drop_weak_owner(struct control_block* block) {
  if (__atomic_fetch_sub(&block->weak_owners, 1, __ATOMIC_ACQ_REL) == 0)
    block->counted.table->on_last_weak_owner(&block->counted);
}

static struct counted* own_unless_expired(struct counted* counted) {
  for (long owners = __atomic_load_n(&counted->owners, __ATOMIC_SEQ_CST); owners >= 0;) {
    if (__atomic_compare_exchange_n(&counted->owners, &owners, owners + 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
      return counted;
  }
  return 0;
}

static void* no_deleter(void) { return 0; }
SAME_AS(drop_weak_owner, _ZNSt3__119__shared_weak_count14__release_weakEv)
SAME_AS(own_unless_expired, _ZNSt3__119__shared_weak_count4lockEv)
SAME_AS(no_deleter, _ZNKSt3__119__shared_weak_count13__get_deleterERKSt9type_info)
SAME_AS(do_nothing, _ZNSt3__119__shared_weak_countD2Ev)
SAME_AS(do_nothing, _ZNSt3__114__shared_countD2Ev)
