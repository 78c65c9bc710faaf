// What a program prints goes into its trace. Printing is no step, and orders nothing; reading a shared string is one.
#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <lockcheck/checker/front/library/line.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {
namespace {

/// The arguments of a call with `...`, or those in a va_list, in turn.
class Rest {
 public:
  Rest(Runtime& runtime, const Arguments& arguments, std::size_t first, bool is_listed)
      : runtime_(runtime), arguments_(arguments), whole_(first) {
    if (is_listed) list_ = runtime.read<ArgumentList>(arguments[first]);
  }

  std::uint64_t whole() {
    if (list_) return runtime_.read<std::uint64_t>(list_->take(false));
    return whole_ < arguments_.size() ? arguments_[whole_++] : from_stack();
  }
  double real() {
    if (list_) return runtime_.read<double>(list_->take(true));
    return std::bit_cast<double>(real_ < kFloatArguments ? runtime_.fiber().float_argument(real_++) : from_stack());
  }

 private:
  std::uint64_t from_stack() { return runtime_.read<std::uint64_t>(runtime_.fiber().stack_argument(on_stack_++)); }

  Runtime& runtime_;
  const Arguments& arguments_;
  std::optional<ArgumentList> list_;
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

Line formatted(Runtime& runtime, const Arguments& arguments, std::size_t format_at, bool is_listed) {
  const Line format = string_at(runtime, arguments[format_at]);
  Rest rest(runtime, arguments, format_at + 1, is_listed);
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

/// With `is_listed`, the forms that take a va_list.
void add_formatting(StandIns& all, bool is_listed) {
  const auto add = [&](const char* name, auto run) {
    all[is_listed ? std::string("v") + name : name] = {kIntegerArguments, run, false, kFloatArguments};
  };
  for (const std::size_t format_at : {0, 1}) {
    add(format_at == 0 ? "printf" : "fprintf", [=](Runtime& runtime, const Arguments& arguments) {
      const Line line = formatted(runtime, arguments, format_at, is_listed);
      runtime.print(line.text());
      return line.text().size();
    });
    add(format_at == 0 ? "sprintf" : "snprintf", [=](Runtime& runtime, const Arguments& arguments) {
      const Line line = formatted(runtime, arguments, format_at + 1, is_listed);
      if (line.is_full()) runtime.break_down("formats more than 1022 bytes at once, which cannot be modelled");
      const std::size_t room = format_at == 0 ? SIZE_MAX : arguments[1];
      Line kept;
      kept.add(line.text().substr(0, room - 1));
      if (room > 0) runtime.write(arguments[0], kept.c_str(), kept.text().size() + 1);
      return line.text().size();
    });
  }
}

}  // namespace

void add_printing(StandIns& all) {
  add_formatting(all, false);
  add_formatting(all, true);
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
  for (const bool has_end : {false, true}) {
    all[has_end ? "strtod" : "atof"] = {has_end ? 2 : 1, [has_end](Runtime& runtime, const Arguments& arguments) {
                                          const Line text = string_at(runtime, arguments[0]);
                                          char* end = nullptr;
                                          errno = 0;
                                          const double number = std::strtod(text.c_str(), &end);
                                          const int error = errno;
                                          if (has_end && arguments[1] != 0)
                                            runtime.write(arguments[1], arguments[0] + Address(end - text.c_str()));
                                          if (error != 0) fail_with(runtime, error);
                                          runtime.fiber().set_float_result(std::bit_cast<std::uint64_t>(number));
                                          return 0;
                                        }};
  }
  add_all(all, {"setvbuf", "setbuf"}, returning(0));
}

}  // namespace lockcheck::checker
