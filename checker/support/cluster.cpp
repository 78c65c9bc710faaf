#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <lockcheck/checker/support/cluster.hpp>
#include <lockcheck/checker/support/interruption.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <numeric>

namespace lockcheck::checker {
namespace {

/// What each rank tells each other before any parcel.
enum Header : std::uint8_t { kWords, kNote, kFailure, kIsInterrupted, kHeaderWords };

std::vector<std::uint64_t> as_words(const std::string& bytes) {
  std::vector<std::uint64_t> words(2 + bytes.size() / sizeof(std::uint64_t));
  words[0] = bytes.size();
  std::memcpy(&words[1], bytes.data(), bytes.size());
  return words;
}

std::string as_bytes(Parcel words) { return {reinterpret_cast<const char*>(&words[1]), words[0]}; }

}  // namespace

void Cluster::deliver(std::span<const Parcel> parcels, std::uint64_t note, Failure failure) {
  const auto count = std::size_t(ranks());
  std::vector<std::array<std::uint64_t, kHeaderWords>> told(count);
  std::vector<std::array<std::uint64_t, kHeaderWords>> heard(count);
  std::vector<Parcel> out(count);
  std::vector<std::span<std::uint64_t>> in(count);
  for (std::size_t other = 0; other < count; ++other) {
    told[other] = {parcels.empty() ? 0 : parcels[other].size(), note, std::uint64_t(failure), interruption() ? 1U : 0U};
    out[other] = told[other];
    in[other] = heard[other];
  }
  transport_->all_to_all(out, in);

  std::size_t words = 0;
  for (const auto& header : heard) words += header[kWords];
  if (received_.size() < words) received_ = std::vector<std::uint64_t>(words + words / 8);
  delivery_ = {};
  failures_.clear();
  words = 0;
  for (std::size_t other = 0; other < count; ++other) {
    out[other] = parcels.empty() ? Parcel{} : parcels[other];
    in[other] = std::span(received_).subspan(words, heard[other][kWords]);
    words += in[other].size();
    delivery_.parcels.emplace_back(in[other]);
    delivery_.notes.push_back(heard[other][kNote]);
    failures_.push_back(Failure(heard[other][kFailure]));
    if (heard[other][kIsInterrupted] != 0) interrupt();
    if (int(other) == rank() || out[other].empty()) continue;
    traffic_.bytes += out[other].size_bytes();
    ++traffic_.parcels;
  }
  ++traffic_.exchanges;
  transport_->all_to_all(out, in);
}

void Cluster::meet(std::span<const Parcel> parcels, std::uint64_t note, Failure failure) {
  try {
    deliver(parcels, note, failure);
  } catch (const std::bad_alloc&) {
    transport_->abort(fmt::format("rank {} has no memory left for its messages", rank()));
  }
  const auto gravest = std::ranges::max_element(failures_);
  if (*gravest == Failure::none) return;
  has_shared_failure_ = true;
  const auto culprit = gravest - failures_.begin();
  std::string why = as_bytes(delivery_.parcels[culprit]);
  if (culprit != 0) why += fmt::format(" on rank {}", culprit);
  if (*gravest == Failure::limit) throw LimitReached(why);
  if (*gravest == Failure::input) throw InputError(why);
  throw std::logic_error(why);
}

void Cluster::fail(Failure failure, const std::string& why) {
  const std::vector<std::uint64_t> words = as_words(why);
  meet(std::vector<Parcel>(ranks(), words), 0, failure);
  __builtin_unreachable();  // it has heard its own failure
}

void Cluster::together(const std::function<void()>& work) {
  is_in_task_ = true;
  has_shared_failure_ = false;
  try {
    work();
    exchange({});
    is_in_task_ = false;
  } catch (const std::exception& error) {
    is_in_task_ = false;
    if (has_shared_failure_) throw;
    if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) fail(Failure::limit, "the system has no more memory");
    fail(dynamic_cast<const LimitReached*>(&error) != nullptr       ? Failure::limit
         : dynamic_cast<const std::logic_error*>(&error) != nullptr ? Failure::internal
                                                                    : Failure::input,
         error.what());
  }
}

void Cluster::lead(const std::function<std::string()>& task, const std::function<void()>& work) {
  if (!is_spread() || is_in_task_) return work();
  const std::vector<std::uint64_t> words = as_words(task());
  std::vector<Parcel> parcels(ranks(), words);
  parcels[0] = {};
  exchange(parcels);
  together(work);
}

void Cluster::follow(const std::function<void(const std::string&)>& work) {
  for (Parcel task; !(task = exchange({}).parcels[0]).empty();) {
    try {
      together([&] { work(as_bytes(task)); });
    } catch (const std::exception&) {
      continue;  // the leader has it too, and decides what comes next
    }
  }
}

void Cluster::dismiss() {
  if (is_spread()) exchange({});
}

const Cluster::Delivery& Cluster::exchange(std::span<const Parcel> parcels, std::uint64_t note) {
  if (is_spread()) {
    meet(parcels, note, Failure::none);
  } else {
    delivery_ = {{parcels.empty() ? Parcel{} : parcels[0]}, {note}};
  }
  return delivery_;
}

std::vector<std::string> Cluster::gather(const std::string& bytes) {
  const std::vector<std::uint64_t> words = as_words(bytes);
  std::vector<std::string> all;
  std::ranges::transform(exchange(std::vector<Parcel>(ranks(), words)).parcels, std::back_inserter(all), as_bytes);
  return all;
}

std::vector<std::uint64_t> Cluster::gather(std::uint64_t number) { return exchange({}, number).notes; }

std::uint64_t Cluster::sum(std::uint64_t number) {
  const std::vector<std::uint64_t> all = gather(number);
  return std::reduce(all.begin(), all.end());
}

std::uint64_t Cluster::union_of(std::uint64_t bits) {
  const std::vector<std::uint64_t> all = gather(bits);
  return std::reduce(all.begin(), all.end(), std::uint64_t{0}, std::bit_or());
}

}  // namespace lockcheck::checker
