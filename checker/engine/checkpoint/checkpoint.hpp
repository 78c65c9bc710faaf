// What a command has done so far, kept so that it need not do it again.
//
// A command that resumes starts from the top, and makes the same attempts. It takes three things from here: the result
// of a run that was finished, the levels of a search, and the answer of a cycle search. The last two are filed under a
// digest of the machine, so they are never used for other automata. Each save adds only the levels that are new.
#pragma once

#include <lockcheck/checker/engine/checkpoint/folder.hpp>
#include <lockcheck/checker/engine/liveness/cycle_search.hpp>
#include <lockcheck/checker/terms/result.hpp>
#include <mutex>

namespace lockcheck::checker {

class Checkpoint {
 public:
  /// What must be the same for a checkpoint to be used.
  struct Origin {
    std::string build;
    Digest flags{};
    Digest code{};
    std::string command{};  ///< as it was first typed, for the error
  };

  /// `tell` is told of each save, resumption and failed save. Throws InputError, and changes nothing, if the folder's
  /// checkpoint is damaged or has another origin.
  Checkpoint(const std::filesystem::path& folder, Origin origin, Cluster* cluster, Budget::Listener tell);

  /// A command has a part for each file or table of claims.
  void begin_part() { ++part_; }
  /// Returns the run's result, if the checkpoint has it.
  std::optional<Run> begin_run(const std::string& name);
  /// Records a run that has met no limit, and drops its searches.
  void finish_run(const Run& run);
  /// If the command has done all its work, the checkpoint is removed.
  void close(bool has_left_work);

  /// Gives a new search the levels that are saved under this digest. Throws InputError and LimitReached.
  void resume(const Digest& digest, Search& search);
  void save(const Digest& digest, const Search& search);
  [[nodiscard]] bool is_due() const;

  /// See LivenessOptions::recall.
  void recall(const Digest& digest, const Search& search, CycleSearch& cycles, const std::function<void()>& anew);

  struct SavedSearch {
    std::vector<Level> levels;
    std::vector<StateFile> files;
  };

  struct SavedRun {
    std::optional<Run> result;
    std::map<Digest, SavedSearch> searches;
    std::map<Digest, std::array<CycleSearch::Side, 2>> cycle_searches;
  };

 private:
  void read_index(const std::string& bytes, Cluster& cluster);
  /// Runs `prepare`, and writes the index. False if either fails, which the user is told.
  bool commit(const std::function<void()>& prepare = {});

  CheckpointFolder folder_;
  Origin origin_;
  Budget::Listener tell_;
  std::map<std::string, SavedRun> runs_;
  std::set<std::string> files_in_index_;
  std::size_t part_ = 0;
  SavedRun* run_ = nullptr;
  std::mutex mutex_;  ///< for `recall`
  Budget::Clock::time_point start_ = Budget::Clock::now();
  Budget::Clock::time_point last_save_ = start_;
  Budget::Clock::duration last_cost_{};
};

}  // namespace lockcheck::checker
