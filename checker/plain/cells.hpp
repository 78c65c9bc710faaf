// Cutting raw memory into locations, as the code's accesses show where they lie.
#pragma once

#include <lockcheck/checker/model/subject.hpp>
#include <lockcheck/checker/plain/names.hpp>

namespace lockcheck::checker {

/// An atomic access is always within one cell; a plain access may span several. A thread's stack and thread_locals
/// have cells only for atomics, and where another thread has reached into them. When an access shows that the cut was
/// wrong, the cut is mended and StartOver is thrown.
class Cells {
 public:
  enum class Use : std::uint8_t { plain, atomic, mutex, semaphore, read_write_lock, condition };

  /// The part of an access that falls in one cell, or in none.
  struct Piece {
    LocationId location;  ///< kNowhere for memory that is simply part of the thread's local state
    int bytes;
    int first_byte = 0;  ///< within the cell
    bool is_part = false;
  };

  Cells(const AddressSpace& space, Names& names, Shape& shape) : space_(space), names_(names), shape_(shape) {}

  /// The first piece of the access. Unless the use is plain, that is all of it.
  Piece piece(int thread, Address address, std::size_t bytes, Use use);

  /// Whether any of these bytes is in a cell.
  [[nodiscard]] bool overlaps(Address address, std::size_t bytes) const;
  /// How many cells lie on a stack between these two addresses.
  [[nodiscard]] int count_between(Address low, Address high) const;

  void note_written(LocationId location, Value value) { names_.note_value(types_[location], value); }
  [[noreturn]] void start_over();
  /// Gives a cell to plain memory of a thread's own that has none.
  [[noreturn]] void share(Address address, int bytes) {
    cells_.emplace(address, Cell{bytes, Use::plain});
    start_over();
  }

 private:
  struct Cell {
    int bytes;
    Use use;
    LocationId location = kNowhere;
  };
  using Map = std::map<Address, Cell>;

  [[nodiscard]] Map::iterator first_overlap(Address address, std::size_t bytes);
  Map::iterator add(Address address, Cell cell);
  Piece whole_access(Address address, int bytes, Use use);
  Piece plain_piece(int thread, Address address, std::size_t bytes);
  Piece piece_of(Map::iterator cell, Address address, int bytes);
  void declare(Address address, Cell& cell);

  const AddressSpace& space_;
  Names& names_;
  Shape& shape_;
  Map cells_;
  std::vector<std::optional<Dwarf_Die>> types_;  ///< by location
};

}  // namespace lockcheck::checker
