/* The part of the string streams that touches a std::string or calls the program back; see string_streams.cpp. */
struct text {
  const char* letters; /* null if nothing was read */
  size_t length;
};
void lockcheck_open_stream(void* base, int mode);
void lockcheck_set_stream_text(void* stream, const char* letters, size_t length);
struct text lockcheck_stream_text(const void* stream);
struct text lockcheck_read_word(void* stream);
struct text lockcheck_read_line(void* stream, char end);

/* The table of a stream says where its std::ios_base lies, and where the whole object begins. */
struct stream_table {
  long to_base;
  long to_top;
  const void* type;
  void (*destroy)(void*);
  void (*destroy_and_free)(void*);
};

static const struct stream_table* table_of(void* stream) {
  return (const struct stream_table*)(*(char**)stream - __builtin_offsetof(struct stream_table, destroy));
}
static void delete_stream(void* stream) { lockcheck_free_any((char*)stream + table_of(stream)->to_top); }

#define STREAM_TABLE(to_base, to_top) \
  { to_base, to_top, 0, (void (*)(void*))do_nothing, delete_stream }
enum { kReads = 8, kWrites = 16, kOutputPart = 16 };
static const struct stream_table output_table = STREAM_TABLE(112, 0);
static const struct stream_table input_table = STREAM_TABLE(120, 0);
static const struct stream_table both_table = STREAM_TABLE(128, 0);
static const struct stream_table output_part_table = STREAM_TABLE(128 - kOutputPart, -kOutputPart);

static void open_stream(char* stream, const struct stream_table* table, int mode) {
  *(const void**)stream = &table->destroy;
  if (table == &both_table) *(const void**)(stream + kOutputPart) = &output_part_table.destroy;
  lockcheck_open_stream(stream + table->to_base, mode);
}

static void assign_text(struct string* string, struct text text) {
  if (!text.letters) return;
  const int is_short = string->letters == string->within;
  if (text.length > (is_short ? sizeof string->within - 1 : string->capacity)) {
    if (!is_short) lockcheck_free_any(string->letters);
    string->letters = _Znwm(text.length + 1);
    string->capacity = text.length;
  }
  memcpy(string->letters, text.letters, text.length + 1);
  string->length = text.length;
}

static void set_text(void* stream, const struct string* text) {
  lockcheck_set_stream_text(stream, text->letters, text->length);
}

static void move_text_in(void* stream, struct string* text) {
  set_text(stream, text);
  assign_text(text, (struct text){"", 0});
}

static struct string* copy_text(struct string* into, const void* stream) {
  into->letters = into->within;
  assign_text(into, lockcheck_stream_text(stream));
  return into;
}

static struct string* move_text_out(struct string* into, void* stream) {
  copy_text(into, stream);
  lockcheck_set_stream_text(stream, "", 0);
  return into;
}

static struct text view_text(const void* stream) { return lockcheck_stream_text(stream); }

/* `usual` is the mode if none is given, and `forced` is added to any that is. */
#define STRING_STREAM(name, table, usual, forced)                                                    \
  static void open_##name(void* stream) { open_stream(stream, &table, usual); }                      \
  static void open_as_##name(void* stream, int mode) { open_stream(stream, &table, mode | forced); } \
  static void open_on_##name(void* stream, const struct string* text, int mode) {                    \
    open_as_##name(stream, mode), set_text(stream, text);                                            \
  }                                                                                                  \
  static void open_moving_##name(void* stream, struct string* text, int mode) {                      \
    open_as_##name(stream, mode), move_text_in(stream, text);                                        \
  }                                                                                                  \
  STREAM_MEMBER(open_##name, N, name, C1Ev)                                                          \
  STREAM_MEMBER(open_as_##name, N, name, C1ESt13_Ios_Openmode)                                       \
  STREAM_MEMBER(open_on_##name, N, name, C1ERKNS_12basic_stringIcS2_S3_EESt13_Ios_Openmode)          \
  STREAM_MEMBER(open_moving_##name, N, name, C1EONS_12basic_stringIcS2_S3_EESt13_Ios_Openmode)       \
  STREAM_MEMBER(do_nothing, N, name, D1Ev)                                                           \
  STREAM_MEMBER(copy_text, NK, name, 3strEv)                                                         \
  STREAM_MEMBER(copy_text, NKR, name, 3strEv)                                                        \
  STREAM_MEMBER(move_text_out, NO, name, 3strEv)                                                     \
  STREAM_MEMBER(view_text, NK, name, 4viewEv)                                                        \
  STREAM_MEMBER(set_text, N, name, 3strERKNS_12basic_stringIcS2_S3_EE)                               \
  STREAM_MEMBER(move_text_in, N, name, 3strEONS_12basic_stringIcS2_S3_EE)
#define STREAM_MEMBER(function, qualifiers, name, member) \
  SAME_AS(function, _Z##qualifiers##St7__cxx11##name##IcSt11char_traitsIcESaIcEE##member)

STRING_STREAM(19basic_ostringstream, output_table, kWrites, kWrites)
STRING_STREAM(19basic_istringstream, input_table, kReads, kReads)
STRING_STREAM(18basic_stringstream, both_table, kReads | kWrites, 0)

static void* read_word(void* stream, struct string* word) {
  assign_text(word, lockcheck_read_word(stream));
  return stream;
}
SAME_AS(read_word, _ZStrsIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EE)

static void* read_up_to(void* stream, struct string* line, char end) {
  assign_text(line, lockcheck_read_line(stream, end));
  return stream;
}
static void* read_line(void* stream, struct string* line) { return read_up_to(stream, line, '\n'); }
SAME_AS(read_up_to,
        _ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EES4_)
SAME_AS(read_line,
        _ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EE)

/* As in `stream << std::hex`, which a standard stream ignores. */
static void* manipulate_base(void* stream, void* (*manipulator)(void*)) {
  if (!lockcheck_is_constant(stream)) manipulator((char*)stream + table_of(stream)->to_base);
  return stream;
}
SAME_AS(manipulate_base, _ZNSolsEPFRSt8ios_baseS0_E)
SAME_AS(manipulate_base, _ZNSirsEPFRSt8ios_baseS0_E)
SAME_AS(manipulate, _ZNSirsEPFRSiS_E)
