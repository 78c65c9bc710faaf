#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

Finished verify(const std::string& claims, const Words& flags = {}) {
  const ScratchDirectory folder;
  folder.write("locks/flag.hpp", flag_lock());
  Words words{"verify", folder.write("claims/all.toml", claims)};
  words.insert(words.end(), flags.begin(), flags.end());
  return command(words, "/");
}

std::string about(const std::string& protocol, const std::string& lines) {
  return "version = 1\n[[claim]]\nprotocol = \"" + protocol + "\"\n" + lines + "\n";
}

TEST_SUITE("cli") {
  TEST_CASE("a claim on a file is relative to the claims, which may have a byte-order mark and CRLF") {
    CHECK(
        verify(
            "\xEF\xBB\xBFversion = 1\r\n[[claim]]\r\nfile = \"../locks/flag.hpp\"\r\nholds = \"mutual-exclusion\"\r\n")
            .status == 0);
  }

  TEST_CASE("a wrong claim gives its line and the trace") {
    const Finished wrong = verify(about("hyman", "holds = [\"mutual-exclusion\"]"));
    CHECK(wrong.status == 1);
    CHECK(contains(wrong.out, "all.toml:4: the claim is that mutual-exclusion holds"));
    CHECK(contains(wrong.out, "ENTERS"));
    CHECK(contains(verify(about("szymanski", "bypass = 1")).out, "A schedule with bypass 2"));
    CHECK(verify(about("peterson", "violated = \"mutual-exclusion\"")).status == 1);
  }

  TEST_CASE("a bound passes visibly, unless a proof is asked for") {
    const std::string claim = about("bakery", "bounds = { ticket = 5 }\nholds = \"mutual-exclusion\"");
    const Finished bounded = verify(claim);
    CHECK(bounded.status == 0);
    CHECK(contains(bounded.out, "only within bounds: ticket=5"));
    CHECK(verify(claim + "proof = true").status == 3);
  }

  TEST_CASE("an empty claim passes visibly") {
    CHECK(contains(verify(about("join", "holds = \"mutual-exclusion\"")).out, "an empty claim"));
  }

  TEST_CASE("an incomplete search passes nothing") {
    for (const char* const line : {"holds = \"mutual-exclusion\"", "violated = \"mutual-exclusion\"", "bypass = 99"}) {
      CHECK(verify(about("filter", std::string("threads = 8\n") + line), {"--timeout", "0.1"}).status == 3);
    }
  }

  TEST_CASE("a failed assertion that nobody claims makes the other claims wrong") {
    CHECK(verify(about("buffer-if", "holds = \"deadlock-freedom\"")).status == 1);
    CHECK(verify(about("buffer-if", "holds = \"deadlock-freedom\"\nviolated = \"assertions\"")).status == 0);
  }

  TEST_CASE("with no memory model given, a bug need only show under the weakest") {
    CHECK(verify(about("peterson-acq-rel", "violated = \"mutual-exclusion\"")).status == 0);
    CHECK(verify(about("peterson-acq-rel", "holds = \"mutual-exclusion\"")).status == 1);
  }

  TEST_CASE("a slip gets its line and the nearest word") {
    check_refused(verify(about("tas", "hold = \"assertions\"")), {"all.toml:4:", "did you mean 'holds'"});
    check_refused(verify(about("tas", "holds = [\n\"assertions\",\n\"mutual-exclusoin\"]")),
                  {":6:", "'mutual-exclusion'"});
    check_refused(verify(about("my.hpp", "bypass = 1")), {":3:", "write 'file'"});
    check_refused(verify(about("tsa", "bypass = 1")), {":3:", "did you mean"});
    check_refused(verify(about("tas", "bypass = 1\nmemory = \"cpp\"")), {":5:", "'c++'"});
    check_refused(verify(about("bakery", "bypass = 1\nbounds = { tiket = 1 }")), {":5:", "'ticket'"});
    check_refused(verify(about("peterson", "bypass = 1\nthreads = 3")), {":5:", "exactly 2"});
    check_refused(verify(about("tas", "bypass = \"one\"")), {":4:", "whole number"});
    check_refused(verify(about("tas", "holds = [")), {"not valid TOML"});
    check_refused(verify(about("tas", "holds = []")), {"claims nothing"});
    check_refused(verify("version = 1\n"), {"claims nothing"});
    check_refused(verify(""), {"claims nothing"});
    check_refused(verify("version = 2\nnews = 1"), {"newer"});
    check_refused(verify("[[claim]]\nprotocol = \"tas\"\nbypass = 1"), {"version = 1"});
    check_refused(verify(std::string("\xFF\xFEv\0", 4)), {"UTF-16"});
  }
}

}  // namespace
}  // namespace lockcheck::tests
