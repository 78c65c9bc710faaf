// The precompiled headers that make a protocol class quick to check again.
#include <lockcheck/checker/front/load/protocol_file.hpp>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> precompiled_in(const fs::path& cache) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(cache)) {
    if (entry.path().extension() == ".gch") files.push_back(entry);
  }
  return files;
}

TEST_SUITE("cli") {
  TEST_CASE("the cache sees a change to the user's file, to a flag, to our headers and to the compiler" * OneIn{4}) {
    const ScratchDirectory folder;
    // A copy of the command, with headers of its own to change.
    const fs::path program = folder.path() / "lockcheck";
    fs::copy_file(LOCKCHECK_PROGRAM, program);
    for (const char* const part : {"protocols", "specs", "checker"}) {
      fs::create_directories(folder.path() / "include/lockcheck");
      fs::copy(source_file(part), folder.path() / "include/lockcheck" / part, fs::copy_options::recursive);
    }
    const fs::path cache = folder.path() / "cache";
    const auto status_of = [&](const std::string& text, Words words = {}) {
      words.insert(words.begin(), {"env", "XDG_CACHE_HOME=" + cache.string(), program, "check", "--property=assertions",
                                   folder.write("lock.hpp", text)});
      return checker::run_process(words).status;
    };
    const std::string guarded = flag_lock("\n#ifdef BROKEN\nenv.check(false, \"broken\");\n#endif\n");
    REQUIRE(status_of(guarded) == 0);
    REQUIRE(precompiled_in(cache).size() == 1);
    const auto made_at = fs::last_write_time(precompiled_in(cache)[0]);
    CHECK(status_of(flag_lock("env.check(false, \"broken\");")) == 1);
    CHECK(status_of(guarded, {"-DBROKEN"}) == 1);
    CHECK(fs::last_write_time(precompiled_in(cache)[0]) == made_at);

    const fs::path header = folder.path() / "include/lockcheck/protocols/protocol.hpp";
    const auto written_at = fs::last_write_time(header);
    checker::write_whole(header, checker::read_bytes(header) + "#define BROKEN\n");
    fs::last_write_time(header, written_at);
    CHECK(status_of(guarded) == 1);

    checker::write_whole(precompiled_in(cache)[0], "damaged");
    CHECK(status_of(guarded) == 1);
    CHECK(status_of(guarded, {"--compiler=clang++"}) == 1);
    CHECK(precompiled_in(cache).size() == 2);
  }

  TEST_CASE("a cache that cannot be written is done without") {
    const ScratchDirectory folder;
    CHECK(command_with("XDG_CACHE_HOME=/dev/null", {"check", "--allow-unfair", folder.write("lock.hpp", flag_lock())})
              .status == 0);
  }

  TEST_CASE("a wrong guess at the class only costs time") {
    const ScratchDirectory folder;
    const checker::Source source{
        .target = "lock.hpp",
        .path = folder.write("lock.hpp", flag_lock() + "template <class T>\nstruct Helper {};\n")};
    CHECK(checker::likely_protocol(source) == "Helper");
    CHECK(command({"check", "--allow-unfair", source.path}).status == 0);
  }
}

}  // namespace
}  // namespace lockcheck::tests
