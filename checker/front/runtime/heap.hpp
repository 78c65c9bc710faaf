// The heap of a program with a main().
//
// Blocks are of a kind: one size, asked for at one place. Each has a hidden location that says whether it is allocated,
// or where it was freed. Once a kind is seen to be freed, each access to one of its blocks first loads that location.
// So a use after free fails, and under c++ it races with a free that it does not happen before.
//
// Another hidden location says, for each pool of blocks, which are freed. An allocation may take a freed one, which
// shows ABA. It may also pass it by, which shows a use of the old pointer. It takes a new block only while at most one
// is freed. A pool thus has at most one block more than are ever allocated at once, and states repeat.
#pragma once

#include <deque>
#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

class Heap {
 public:
  struct Request {
    std::size_t bytes;
    std::size_t alignment;
    bool is_zeroed;
    Address caller;

    auto operator<=>(const Request&) const = default;
  };

  explicit Heap(Runtime& runtime) : runtime_(runtime) {}

  // For the running thread.

  Address allocate(const Request& request);
  void free(Address address);
  [[nodiscard]] std::size_t size_of_block(Address address);
  /// Fails if the address lies in a block that is freed.
  void require_allocated(Address address);

 private:
  struct BlockKind {
    Request request;
    Site site;
    bool is_users;  ///< the user's own code asks for it, and not a container
    bool is_freed = false;
    std::optional<Dwarf_Die> type{};
    std::string type_name = "block";
    int looks_for_type = 0;
    int blocks = 0;
    BlockKind* same_as = nullptr;
  };

  struct Block {
    BlockKind* kind;
    int number;  ///< among those of its kind, from 1
    std::size_t pool;
    std::size_t index;  ///< there
  };

  struct Pool {
    BlockKind* kind;
    int thread;  ///< -1 if all share it
    std::vector<Address> blocks{};
  };

  using Blocks = std::map<Address, Block>;

  Blocks::iterator block_at(Address address);
  std::size_t pool_for(const Request& request);
  Reply update_pool(std::size_t pool, int alternatives);
  void add_block(std::size_t pool);
  [[nodiscard]] static std::string name_of(const Block& block);
  Value access(Blocks::iterator block, Action action, const char* verb);
  void look_for_type(Address start, BlockKind& kind);
  [[noreturn]] void start_anew(BlockKind& kind);
  [[noreturn]] void fail_on(const char* fault, const Block& block, Value life);
  void say(const char* format, const Block& block);

  Runtime& runtime_;
  std::map<std::tuple<Request, std::string_view, int>, BlockKind> kinds_;  ///< also by the user's file and line
  std::deque<Pool> pools_;
  Blocks blocks_;
  std::vector<Site> free_sites_;
};

}  // namespace lockcheck::checker
