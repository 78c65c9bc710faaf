#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/engine/memory/sc/caches.hpp>
#include <lockcheck/checker/engine/memory/sc/sequential.hpp>

namespace lockcheck::checker {
namespace {

class CachedMemory : public SequentialMemory {
 public:
  CachedMemory(const System& system, Layout& layout, int owner) : SequentialMemory(system, layout), owner_(owner) {
    for (const Usage& usage : usage_of(system)) {
      const bool writes = (usage.writers & thread_bit(owner)) != 0;
      const bool reads = (usage.readers & thread_bit(owner)) != 0;
      lines_.push_back(layout.add_number(writes ? kOwned + 1 : reads ? kShared + 1 : 0));
    }
  }

  void perform(const Word* state, int thread, const Node& node, std::span<const Edge> edges, Emitter& emitter) const {
    Successors& out = emitter.out();
    const std::size_t first = out.moves.size();
    SequentialMemory::perform(state, thread, node, edges, emitter);
    if (!touches_value(node.action.kind)) return;
    const Field& line = lines_[node.action.location];
    const Word held = line.get(state);
    const Word needed = node.action.kind == Kind::load ? kShared : kOwned;
    const Word left_to_owner = needed == kOwned ? kInvalid : std::min(held, kShared);
    for (std::size_t index = first; index < out.moves.size(); ++index) {
      line.set(&out.states[index * (out.states.size() / out.moves.size())],
               thread == owner_ ? std::max(held, needed) : left_to_owner);
      if (thread == owner_ && held < needed) out.moves[index].events.add(Event::remote);
    }
  }

 private:
  static constexpr Word kInvalid = 0;
  static constexpr Word kShared = 1;
  static constexpr Word kOwned = 2;

  int owner_;
  std::vector<Field> lines_;
};

}  // namespace

std::unique_ptr<Machine> cache_machine(const System& system, int thread) {
  return std::make_unique<Interleaving<CachedMemory>>(system, thread);
}

}  // namespace lockcheck::checker
