// String streams, for a program. A stream holds the number of its text, and the checker keeps the texts. Each operation
// loads the stream's state into a real std::stringstream, runs there, and stores the new state. Those are plain
// accesses, so threads that share a stream race on it. string_streams.h has the rest.
#include <cstring>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>
#include <sstream>

namespace lockcheck::checker {
namespace {

using Stream = std::stringstream;

/// What follows the table pointer of a std::ios_base. Inline code uses the first five, so they are where the library's
/// ABI has them. The others take the place of fields that only compiled code uses.
struct StreamState {
  std::streamsize precision = 6;
  std::streamsize width = 0;
  std::ios::fmtflags flags = std::ios::skipws | std::ios::dec;
  std::ios::iostate exceptions = std::ios::goodbit;
  std::ios::iostate state = std::ios::goodbit;
  std::ios::openmode mode{};
  std::uint32_t text = 0;  ///< see ProcessState::texts
  std::int32_t next_read = 0;
  std::int32_t next_written = 0;
  std::int32_t fill = ' ';

  bool operator==(const StreamState&) const = default;
};

bool is_standard_stream(Runtime& runtime, Address stream) {
  return runtime.space().position_of(stream).area == AddressSpace::Area::foreign;
}

/// Of the std::ios_base at this address.
Address state_in(Runtime& runtime, Address base) {
  if (is_standard_stream(runtime, base))
    runtime.break_down("reads from a standard stream, or uses its state, which cannot be modelled");
  return base + sizeof(Address);
}

/// Of the std::istream or std::ostream at this address.
Address state_of(Runtime& runtime, Address stream) {
  constexpr int kOffsetOfBase = -3;
  if (is_standard_stream(runtime, stream)) return state_in(runtime, stream);
  return state_in(runtime, stream + pointer_to<Address>(runtime.read<Address>(stream))[kOffsetOfBase]);
}

/// Takes no step, so the real stream is always destroyed.
template <class Operation>
StreamState after(Runtime& runtime, StreamState state, const Operation& operation) {
  Texts& texts = runtime.process().texts;
  Stream stream(texts[state.text], state.mode);
  std::stringbuf& buffer = *stream.rdbuf();
  buffer.pubseekpos(state.next_read, std::ios::in);
  buffer.pubseekpos(state.next_written, std::ios::out);
  stream.precision(state.precision);
  stream.width(state.width);
  stream.flags(state.flags);
  stream.clear(state.state);
  stream.fill(char(state.fill));
  operation(stream);
  const auto position = [&](std::ios::openmode side) {
    return std::int32_t(std::max<std::streamoff>(buffer.pubseekoff(0, std::ios::cur, side), 0));
  };
  return {stream.precision(),
          stream.width(),
          stream.flags(),
          state.exceptions,
          stream.rdstate(),
          state.mode,
          texts.number_of(stream.str()),
          position(std::ios::in),
          position(std::ios::out),
          stream.fill()};
}

/// `deliver` stores what has been read. It comes before the stream changes, since its steps run all of this again.
template <class Operation, class Deliver = void (*)()>
void operate(
    Runtime& runtime, Address at, const Operation& operation, const Deliver& deliver = [] {}) {
  const auto before = runtime.read<StreamState>(at);
  const StreamState state = after(runtime, before, operation);
  deliver();
  if (state != before) runtime.write(at, state);
}

const std::string& text_at(Runtime& runtime, Address letters, std::size_t length) {
  runtime.scratch().resize(length);
  runtime.read(letters, runtime.scratch().data(), length);
  return runtime.scratch();
}

const std::string& text_at(Runtime& runtime, Address letters) {
  std::string& text = runtime.scratch();
  text.clear();
  while (const char letter = runtime.read<char>(letters++)) text += letter;
  return text;
}

/// As a `struct text`.
std::uint64_t give_text(Runtime& runtime, std::optional<std::uint32_t> number) {
  const std::string* const text = number ? &runtime.process().texts[*number] : nullptr;
  runtime.fiber().set_second_result(text != nullptr ? text->size() : 0);
  return text != nullptr ? reinterpret_cast<Address>(text->c_str()) : 0;
}

/// For a function that returns its stream. Any stand-in that it has already is for the standard streams.
template <class Serve>
void add_operator(StandIns& all, const std::string& name, int arity, Serve serve) {
  const StandIn standard = all[name];
  all[name] = {std::max(arity, standard.arity),
               [standard, serve](Runtime& runtime, const Arguments& arguments) {
                 if (standard.run && is_standard_stream(runtime, arguments[0])) return standard.run(runtime, arguments);
                 serve(runtime, arguments, state_of(runtime, arguments[0]));
                 return arguments[0];
               },
               false, standard.floats};
}

/// For one that needs only its stream and the registers of its arguments.
template <class Operation>
void add_simple(StandIns& all, const std::string& name, int arity, Operation operation) {
  add_operator(all, name, arity, [operation](Runtime& runtime, const Arguments& arguments, Address at) {
    operate(runtime, at, [&](Stream& stream) { operation(stream, arguments); });
  });
}

template <class Number>
void add_number(StandIns& all, const std::string& inserter, const std::string& extractor) {
  add_operator(all, inserter, std::is_floating_point_v<Number> ? 1 : 2,
               [](Runtime& runtime, const Arguments& arguments, Address at) {
                 const std::uint64_t bits =
                     std::is_floating_point_v<Number> ? runtime.fiber().float_argument(0) : arguments[1];
                 Number number{};
                 std::memcpy(&number, &bits, sizeof number);
                 operate(runtime, at, [&](Stream& stream) { stream << number; });
               });
  add_operator(all, extractor, 2, [](Runtime& runtime, const Arguments& arguments, Address at) {
    // At the end of the text the variable is left alone. It may be unset, so it must not be read.
    std::optional<Number> number;
    const auto extract = [&](Stream& stream) {
      if (std::istream::sentry(stream)) stream >> number.emplace();
    };
    operate(runtime, at, extract, [&] {
      if (number) runtime.write(arguments[1], *number);
    });
  });
}

void add_numbers(StandIns& all) {
  const auto add = [&]<class Number>(const std::string& code, Number /*zero*/) {
    add_number<Number>(all, "_ZNSolsE" + code, "_ZNSirsER" + code);
  };
  add("b", false);
  add("s", std::int16_t{});
  add("t", std::uint16_t{});
  add("i", 0);
  add("j", 0U);
  for (const char* const code : {"l", "x"}) add(code, 0L);
  for (const char* const code : {"m", "y"}) add(code, 0UL);
  add("f", 0.0F);
  add("d", 0.0);
  for (const std::string code : {"c", "h", "a"}) {
    add_number<char>(all, "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_" + code,
                     code == "c" ? "_ZStrsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_RS3_"
                                 : "_ZStrsISt11char_traitsIcEERSt13basic_istreamIcT_ES5_R" + code);
  }
  add_simple(all, "_ZNSolsEPKv", 2,
             [](Stream& stream, const Arguments& arguments) { stream << pointer_to<const void>(arguments[1]); });
}

void add_writing(StandIns& all) {
  const auto insert = [](Runtime& runtime, Address at, const std::string& text) {
    operate(runtime, at, [&](Stream& stream) { stream << text; });
  };
  add_operator(all, "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_PKc", 2,
               [=](Runtime& runtime, const Arguments& arguments, Address at) {
                 insert(runtime, at, text_at(runtime, arguments[1]));
               });
  add_operator(all, "_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l", 3,
               [=](Runtime& runtime, const Arguments& arguments, Address at) {
                 insert(runtime, at, text_at(runtime, arguments[1], arguments[2]));
               });
  add_operator(all,
               "_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE", 2,
               [=](Runtime& runtime, const Arguments& arguments, Address at) {
                 const auto [letters, length] = runtime.read<std::array<std::uint64_t, 2>>(arguments[1]);
                 insert(runtime, at, text_at(runtime, letters, length));
               });
  add_operator(all, "_ZNSo5writeEPKcl", 3, [](Runtime& runtime, const Arguments& arguments, Address at) {
    const std::string& text = text_at(runtime, arguments[1], arguments[2]);
    operate(runtime, at, [&](Stream& stream) { stream.write(text.data(), std::ssize(text)); });
  });
  add_simple(all, "_ZNSo3putEc", 2, [](Stream& stream, const Arguments& arguments) { stream.put(char(arguments[1])); });
  const std::string of_ostream = "IcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_";
  add_simple(all, "_ZSt4endl" + of_ostream, 1,
             [](Stream& stream, const Arguments& /*arguments*/) { stream.put('\n'); });
  add_simple(all, "_ZSt4ends" + of_ostream, 1,
             [](Stream& stream, const Arguments& /*arguments*/) { stream.put('\0'); });
  add_simple(all, "_ZStls" + of_ostream + "St5_Setw", 2,
             [](Stream& stream, const Arguments& arguments) { stream.width(int(arguments[1])); });
  add_simple(all, "_ZStls" + of_ostream + "St13_Setprecision", 2,
             [](Stream& stream, const Arguments& arguments) { stream.precision(int(arguments[1])); });
  add_simple(all, "_ZStls" + of_ostream + "St8_SetfillIS3_E", 2,
             [](Stream& stream, const Arguments& arguments) { stream.fill(char(arguments[1])); });
}

/// For a function that returns a number. With `is_of_base`, its object is the stream's std::ios.
template <class Operation>
void add_query(StandIns& all, const std::string& name, int arity, bool is_of_base, Operation operation) {
  all[name] = {arity, [=](Runtime& runtime, const Arguments& arguments) {
                 std::int64_t result = 0;
                 operate(runtime, is_of_base ? state_in(runtime, arguments[0]) : state_of(runtime, arguments[0]),
                         [&](Stream& stream) { result = operation(stream, arguments); });
                 runtime.fiber().set_second_result(0);  // the rest of a std::streampos
                 return result;
               }};
}

void add_states(StandIns& all) {
  const std::string of_ios = "St9basic_iosIcSt11char_traitsIcEE";
  const auto add = [&](const char* member, auto ask) {
    add_query(all, "_ZNK" + of_ios + member, 1, true,
              [ask](Stream& stream, const Arguments& /*arguments*/) { return std::int64_t{std::invoke(ask, stream)}; });
  };
  add("cvbEv", [](Stream& stream) { return !stream.fail(); });
  for (const char* const member : {"ntEv", "4failEv"}) add(member, [](Stream& stream) { return stream.fail(); });
  add("4goodEv", [](Stream& stream) { return stream.good(); });
  add("3eofEv", [](Stream& stream) { return stream.eof(); });
  add("3badEv", [](Stream& stream) { return stream.bad(); });
  add("7rdstateEv", [](Stream& stream) { return stream.rdstate(); });
  add_query(all, "_ZN" + of_ios + "5clearESt12_Ios_Iostate", 2, true, [](Stream& stream, const Arguments& arguments) {
    stream.clear(std::ios::iostate(arguments[1]));
    return 0;
  });
  add_query(all, "_ZN" + of_ios + "8setstateESt12_Ios_Iostate", 2, true,
            [](Stream& stream, const Arguments& arguments) {
              stream.setstate(std::ios::iostate(arguments[1]));
              return 0;
            });
  add_query(all, "_ZN" + of_ios + "4fillEc", 2, true,
            [](Stream& stream, const Arguments& arguments) { return int(stream.fill(char(arguments[1]))); });
  all["_ZNK" + of_ios + "5widenEc"] = {2,
                                       [](Runtime& /*runtime*/, const Arguments& arguments) { return arguments[1]; }};
}

void add_reading(StandIns& all) {
  const auto add = [&](const char* name, auto ask) {
    add_query(all, name, 1, false, [ask](Stream& stream, const Arguments& /*arguments*/) { return ask(stream); });
  };
  add("_ZNSi3getEv", [](Stream& stream) { return stream.get(); });
  add("_ZNSi4peekEv", [](Stream& stream) { return stream.peek(); });
  add("_ZNSi5tellgEv", [](Stream& stream) { return std::streamoff(stream.tellg()); });
  add("_ZNSo5tellpEv", [](Stream& stream) { return std::streamoff(stream.tellp()); });
  add_simple(all, "_ZNSi5seekgESt4fposI11__mbstate_tE", 2,
             [](Stream& stream, const Arguments& arguments) { stream.seekg(std::streamoff(arguments[1])); });
  add_simple(all, "_ZNSi6ignoreEv", 1, [](Stream& stream, const Arguments& /*arguments*/) { stream.ignore(); });
  add_simple(all, "_ZNSi6ignoreEl", 2,
             [](Stream& stream, const Arguments& arguments) { stream.ignore(std::streamsize(arguments[1])); });
  add_simple(all, "_ZNSi6ignoreEli", 3, [](Stream& stream, const Arguments& arguments) {
    stream.ignore(std::streamsize(arguments[1]), int(arguments[2]));
  });
  add_simple(all, "_ZSt2wsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_", 1,
             [](Stream& stream, const Arguments& /*arguments*/) { stream >> std::ws; });
  add_operator(all, "_ZNSi3getERc", 2, [](Runtime& runtime, const Arguments& arguments, Address at) {
    int letter = EOF;
    operate(
        runtime, at, [&](Stream& stream) { letter = stream.get(); },
        [&] {
          if (letter != EOF) runtime.write(arguments[1], char(letter));
        });
  });
  for (const bool is_line : {false, true}) {
    all[is_line ? "lockcheck_read_line" : "lockcheck_read_word"] = {
        is_line ? 2 : 1, [is_line](Runtime& runtime, const Arguments& arguments) {
          std::optional<std::uint32_t> number;
          operate(runtime, state_of(runtime, arguments[0]), [&](Stream& stream) {
            if (!std::istream::sentry(stream, is_line)) return;
            std::string text;
            is_line ? std::getline(stream, text, char(arguments[1])) : stream >> text;
            number = runtime.process().texts.number_of(std::move(text));
          });
          return give_text(runtime, number);
        }};
  }
}

}  // namespace

void add_string_streams(StandIns& all) {
  all["lockcheck_open_stream"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                                    runtime.write(state_in(runtime, arguments[0]),
                                                  StreamState{.mode = std::ios::openmode(int(arguments[1]))});
                                    return 0;
                                  }};
  all["lockcheck_stream_text"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                    return give_text(runtime,
                                                     runtime.read<StreamState>(state_of(runtime, arguments[0])).text);
                                  }};
  add_operator(all, "lockcheck_set_stream_text", 3, [](Runtime& runtime, const Arguments& arguments, Address at) {
    const std::string& text = text_at(runtime, arguments[1], arguments[2]);
    operate(runtime, at, [&](Stream& stream) { stream.str(text); });
  });
  add_numbers(all);
  add_writing(all);
  add_states(all);
  add_reading(all);
}

}  // namespace lockcheck::checker
