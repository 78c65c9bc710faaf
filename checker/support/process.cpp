#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <lockcheck/checker/support/interruption.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {

Process::Process(const std::vector<std::string>& arguments, const std::filesystem::path& directory) {
  std::vector<std::string> words = arguments;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  // Files, not pipes: a child can then write any amount without anybody reading.
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (scratch_.path() / "out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (scratch_.path() / "err").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  if (!directory.empty()) posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  // With a group and a temporary folder of its own, it can be ended at any moment and leave nothing.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::string temporary = "TMPDIR=" + scratch_.path().string();
  std::vector<char*> variables{temporary.data()};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("TMPDIR=")) variables.push_back(*variable);
  }
  variables.push_back(nullptr);
  const int error = posix_spawnp(&id_, argv[0], &actions, &attributes, argv.data(), variables.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw InputError("cannot run '" + arguments[0] + "': " + std::generic_category().message(error));
}

Process::~Process() {
  if (id_ == 0) return;
  kill(-id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

std::string Process::err() const { return read_bytes(scratch_.path() / "err"); }

Finished Process::wait(std::optional<std::chrono::duration<double>> limit) {
  constexpr int kSignalled = 128;
  int status = 0;
  rusage usage{};
  for (pid_t ended = 0; (ended = wait4(id_, &status, WNOHANG, &usage)) != id_;) {
    if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for a child process");
    if (interruption()) throw LimitReached("interrupted");
    if (limit && std::chrono::steady_clock::now() - start_ > *limit)
      throw LimitReached("the time limit was reached while compiling");
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  }
  id_ = 0;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : kSignalled + WTERMSIG(status), read_bytes(scratch_.path() / "out"),
          err(), elapsed.count(), std::size_t(usage.ru_maxrss) << 10U};
}

}  // namespace lockcheck::checker
