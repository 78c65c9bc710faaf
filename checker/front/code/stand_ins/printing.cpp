// What a program prints goes into its trace. Printing is no step, and orders nothing; reading a shared string is one.
#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/front/code/stand_ins/stand_in.hpp>

namespace lockcheck::checker {
namespace {

/// A step leaves without unwinding, so a buffer must need no destructor. What does not fit is dropped.
class Line {
 public:
  [[nodiscard]] std::string_view text() const { return {letters_.data(), size_}; }
  [[nodiscard]] const char* c_str() const { return letters_.data(); }
  [[nodiscard]] bool is_full() const { return size_ + 1 == letters_.size(); }
  void add(std::string_view text) { size_ += text.copy(&letters_[size_], letters_.size() - 1 - size_); }

  template <class Argument>
  void add_formatted(const Line& format, Argument argument) {
    const int length = std::snprintf(&letters_[size_], letters_.size() - size_, format.c_str(), argument);
    size_ = std::min(size_ + std::size_t(std::max(length, 0)), letters_.size() - 1);
  }

 private:
  std::array<char, 1024> letters_{};
  std::size_t size_ = 0;
};

Line string_at(Runtime& runtime, Address address, std::size_t most = SIZE_MAX) {
  Line line;
  for (char letter = 0;
       line.text().size() < most && !line.is_full() && (letter = runtime.read<char>(address++)) != '\0';)
    line.add({&letter, 1});
  return line;
}

/// The arguments of a call with `...`, in turn.
class Rest {
 public:
  Rest(Runtime& runtime, const Arguments& arguments, std::size_t first)
      : runtime_(runtime), arguments_(arguments), whole_(first) {}

  std::uint64_t whole() { return whole_ < arguments_.size() ? arguments_[whole_++] : from_stack(); }
  double real() {
    return std::bit_cast<double>(real_ < kVectors ? runtime_.fiber().registers().vector[real_++][0] : from_stack());
  }

  static constexpr int kVectors = 8;

 private:
  std::uint64_t from_stack() {
    return runtime_.read<std::uint64_t>(runtime_.fiber().frames_start() + sizeof(Address) * on_stack_++);
  }

  Runtime& runtime_;
  const Arguments& arguments_;
  std::size_t whole_;
  int real_ = 0;
  std::size_t on_stack_ = 0;
};

/// `conversion` is one, from its % to its letter.
void convert(Runtime& runtime, std::string_view conversion, Rest& rest, Line& line) {
  Line format;
  for (const char& letter : conversion)
    letter == '*' ? format.add(fmt::format_int(int(rest.whole())).c_str()) : format.add({&letter, 1});
  const char kind = conversion.back();
  const std::size_t point = format.text().find('.');
  if (kind == '%') {
    line.add("%");
  } else if (kind == 's' && conversion.find('l') == std::string_view::npos) {
    const Address string = rest.whole();
    const std::size_t most =
        point == std::string_view::npos ? SIZE_MAX : std::strtoul(format.c_str() + point + 1, nullptr, 10);
    line.add_formatted(format, string == 0 ? "(null)" : string_at(runtime, string, most).c_str());
  } else if (std::strchr("diouxXcp", kind) != nullptr) {
    line.add_formatted(format, rest.whole());
  } else if (std::strchr("fFeEgGaA", kind) != nullptr && conversion.find('L') == std::string_view::npos) {
    line.add_formatted(format, rest.real());
  } else {
    runtime.break_down(fmt::format("prints with '{}', which cannot be modelled", conversion));
  }
}

Line formatted(Runtime& runtime, const Arguments& arguments, std::size_t format_at) {
  const Line format = string_at(runtime, arguments[format_at]);
  Rest rest(runtime, arguments, format_at + 1);
  Line line;
  for (std::string_view text = format.text(); !text.empty();) {
    const std::size_t end =
        text[0] == '%' ? text.find_first_not_of("0123456789.*-+ #hlLjzt", 1) : std::string_view::npos;
    const std::size_t length = end == std::string_view::npos ? 1 : end + 1;
    length == 1 ? line.add(text.substr(0, 1)) : convert(runtime, text.substr(0, length), rest, line);
    text.remove_prefix(length);
  }
  return line;
}

void add_c_printing(StandIns& all) {
  const auto add = [&](const char* name, auto run) {
    all[name] = {int(kArgumentRegisters.size()), run, false, Rest::kVectors};
  };
  for (const std::size_t format_at : {0, 1}) {
    add(format_at == 0 ? "printf" : "fprintf", [=](Runtime& runtime, const Arguments& arguments) {
      const Line line = formatted(runtime, arguments, format_at);
      runtime.print(line.text());
      return line.text().size();
    });
    add(format_at == 0 ? "sprintf" : "snprintf", [=](Runtime& runtime, const Arguments& arguments) {
      const Line line = formatted(runtime, arguments, format_at + 1);
      if (line.is_full()) runtime.break_down("formats more than 1022 bytes at once, which cannot be modelled");
      const std::size_t room = format_at == 0 ? SIZE_MAX : arguments[1];
      Line kept;
      kept.add(line.text().substr(0, room - 1));
      if (room > 0) runtime.write(arguments[0], kept.c_str(), kept.text().size() + 1);
      return line.text().size();
    });
  }
  for (const auto& [name, ending] : {std::pair{"puts", "\n"}, {"fputs", ""}, {"perror", ": an error\n"}}) {
    all[name] = {1, [ending = ending](Runtime& runtime, const Arguments& arguments) {
                   runtime.print(string_at(runtime, arguments[0]).text());
                   runtime.print(ending);
                   return 1;
                 }};
  }
  add_all(all, {"putchar", "fputc", "putc"}, {1, [](Runtime& runtime, const Arguments& arguments) {
                                                runtime.print(std::string(1, char(arguments[0])));
                                                return std::uint8_t(arguments[0]);
                                              }});
  all["fwrite"] = {3, [](Runtime& runtime, const Arguments& arguments) {
                     runtime.print(string_at(runtime, arguments[0], arguments[1] * arguments[2]).text());
                     return arguments[2];
                   }};
  add_all(all, {"setvbuf", "setbuf"}, returning(0));
}

/// Only the standard streams can be had, since no constructor of another has a stand-in.
void add_streams(StandIns& all) {
  const auto add = [&](const std::string& name, int arity, auto print) {
    all[name] = {arity,
                 [print](Runtime& runtime, const Arguments& arguments) {
                   print(runtime, arguments);
                   return arguments[0];
                 },
                 false, 1};
  };
  const auto add_number = [&]<class Number>(const char* code, Number /*type*/) {
    add(std::string("_ZNSolsE") + code, 2,
        [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::to_string(Number(arguments[1]))); });
  };
  add_number("b", std::uint8_t{});
  add_number("s", std::int16_t{});
  add_number("t", std::uint16_t{});
  add_number("i", 0);
  add_number("j", 0U);
  for (const char* const code : {"l", "x"}) add_number(code, 0L);
  for (const char* const code : {"m", "y", "PKv"}) add_number(code, 0UL);
  const auto real = [](Runtime& runtime) { return runtime.fiber().registers().vector[0][0]; };
  add("_ZNSolsEd", 1, [=](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<double>(real(runtime))));
  });
  add("_ZNSolsEf", 1, [=](Runtime& runtime, const Arguments& /*arguments*/) {
    runtime.print(fmt::format("{:g}", std::bit_cast<float>(std::uint32_t(real(runtime)))));
  });
  const std::string inserter = "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_";
  add(inserter + "PKc", 2,
      [](Runtime& runtime, const Arguments& arguments) { runtime.print(string_at(runtime, arguments[1]).text()); });
  for (const char* const code : {"c", "h", "a"})
    add(inserter + code, 2,
        [](Runtime& runtime, const Arguments& arguments) { runtime.print(std::string(1, char(arguments[1]))); });
  add("_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l", 3,
      [](Runtime& runtime, const Arguments& arguments) {
        runtime.print(string_at(runtime, arguments[1], arguments[2]).text());
      });
  add("_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE", 2,
      [](Runtime& runtime, const Arguments& arguments) {
        const auto [letters, length] = runtime.read<std::array<std::uint64_t, 2>>(arguments[1]);
        runtime.print(string_at(runtime, letters, length).text());
      });
  add("_ZSt4endlIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_", 1,
      [](Runtime& runtime, const Arguments& /*arguments*/) { runtime.print("\n"); });
  for (const char* const name :
       {"_ZSt5flushIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_", "_ZNSo5flushEv",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St8_SetfillIS3_E", "_ZNSolsEPFRSt8ios_baseS0_E",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St5_Setw",
        "_ZStlsIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_St13_Setprecision", "_ZNSt8ios_base4InitC1Ev",
        "_ZNSt8ios_base4InitD1Ev", "_ZNSt8ios_base15sync_with_stdioEb"})
    add(name, 1, [](Runtime& /*runtime*/, const Arguments& /*arguments*/) {});
}

}  // namespace

void add_printing(StandIns& all) {
  add_c_printing(all);
  add_streams(all);
}

}  // namespace lockcheck::checker
