#include <algorithm>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/layers.hpp>

namespace lockcheck::checker {

static_assert(kLayers.size() == std::size_t(Layer::head_start) + 1 &&
                  std::ranges::all_of(kLayers,
                                      [](const LayerInfo& info) { return &info == &kLayers[std::size_t(info.layer)]; }),
              "each layer declares itself once, in the order of the enumeration");

std::vector<std::string> names_of(Layers layers) {
  std::vector<std::string> names;
  for (const LayerInfo& info : kLayers) {
    if (layers.has(info.layer)) names.emplace_back(info.name);
  }
  return names;
}

Layers layers_named(const std::vector<std::string>& names) {
  std::vector<std::string> known;
  known.reserve(kLayers.size());
  for (const LayerInfo& info : kLayers) known.emplace_back(info.name);
  Layers layers;
  for (const std::string& name : names) {
    require_known("layer", name, known);
    layers.set(std::ranges::find(kLayers, name, &LayerInfo::name)->layer);
  }
  return layers;
}

}  // namespace lockcheck::checker
