#include "phy_procs/codebook/internal/ul_plan.h"

#include <algorithm>
#include <bit>
#include <map>

namespace nrsched::phy {
namespace {

template <typename T>
size_t Intern(std::vector<T>& known, const T& value) {
  const size_t index = std::find(known.begin(), known.end(), value) - known.begin();
  if (index == known.size()) known.push_back(value);
  return index;
}

class UlPlanner {
 public:
  UlPlanner(const UlCodebook& codebook, UlPlan& plan) : codebook_(codebook), plan_(plan) {}

  void Run() {
    size_t batches = 0;
    for (int layers = 1; layers <= codebook_.ranks(); ++layers) {
      UlPlan::Rank& rank = plan_.ranks[layers - 1];
      for (int tpmi = 0; tpmi < kUlTpmiLimit; ++tpmi) {
        const UlMatrix w = UlMatrixOf(codebook_, layers, tpmi);
        if (w.layers == 0) continue;
        rank.tpmis.push_back(static_cast<uint16_t>(tpmi));
        AddPrecoder(w, rank);
      }
      AddBatches(UlPlan::RecipeSize(layers), rank);
      rank.first_batch = batches;
      batches += rank.batches();
    }
    for (size_t c = 0; c < plan_.columns.size(); ++c) {
      const UlColumn& column = plan_.columns[c];
      for (int k = 0; k < column.size; ++k) {
        const UlColumn::Term& term = column.terms[k];
        plan_.entries[term.port][term.imaginary][c] = term.weight;
      }
    }
  }

 private:
  void AddPrecoder(const UlMatrix& w, UlPlan::Rank& rank) {
    std::array<size_t, kMaxUlLayers> columns{};
    uint64_t& bits = rank.columns.emplace_back();
    for (int layer = 0; layer < w.layers; ++layer) {
      columns[layer] = Intern(plan_.columns, UlColumn::Of(w, layer));
      bits |= uint64_t{1} << columns[layer];
    }
    plan_.products.resize(plan_.columns.size());
    for (int l = 0; l < w.layers; ++l) {
      for (int m = 0; m < w.layers; ++m) {
        const UlPlan::Product product = ProductOf(columns[std::min(l, m)], columns[std::max(l, m)]);
        rank.recipes.push_back(l <= m ? product.re : product.im);
      }
    }
    const uint8_t ports = w.used_ports();
    for (int layer = 0; layer < w.layers; ++layer) {
      const auto scale = static_cast<uint16_t>(
          Intern(plan_.scales, UlLayerScale::Of(codebook_, w.norm[layer], ports)));
      places_[scale] = scale;
      rank.recipes.push_back(scale);
    }
  }

  UlPlan::Product ProductOf(size_t left, size_t right) {
    UlPlan::Product& product = known_[left][right];
    if (product.re != 0) return product;
    const auto new_row = [&](bool imaginary) {
      places_.push_back(static_cast<uint16_t>(UlPlan::PlaceOf(left, right, imaginary)));
      return static_cast<uint16_t>(plan_.product_rows_end++);
    };
    product.left = static_cast<uint8_t>(left);
    product.re = new_row(false);
    product.im = left == right ? product.re : new_row(true);
    plan_.products[right].push_back(product);
    return product;
  }

  void AddBatches(size_t recipe_size, UlPlan::Rank& rank) {
    for (size_t i = 0; i < rank.batches() * recipe_size; ++i) {
      std::array<uint16_t, UlPlan::kBatch> places{};
      for (size_t lane = 0; lane < UlPlan::kBatch; ++lane) {
        const size_t precoder =
            std::min(i / recipe_size * UlPlan::kBatch + lane, rank.tpmis.size() - 1);
        places[lane] = places_[rank.recipes[precoder * recipe_size + i % recipe_size]];
      }
      const auto [entry, fresh] = patterns_.try_emplace(places, plan_.patterns.size());
      if (fresh) {
        plan_.patterns.push_back({places});
        plan_.uniform.push_back(std::count(places.begin(), places.end(), places[0]) ==
                                UlPlan::kBatch);
      }
      rank.batch_recipes.push_back(static_cast<uint16_t>(entry->second));
    }
    rank.patterns_end = plan_.patterns.size();
  }

  const UlCodebook codebook_;
  UlPlan& plan_;
  UlPlan::Product known_[UlPlan::kMaxColumns][UlPlan::kMaxColumns] = {};
  // In the table, of each row of a precoder's recipe.
  std::vector<uint16_t> places_ = std::vector<uint16_t>(UlPlan::kMaxScales);
  std::map<std::array<uint16_t, UlPlan::kBatch>, size_t> patterns_;
};

// The five types, then codebooks 2 to 4 in mode 1, then sets of 1 to 8 resources.
constexpr size_t kUlPlans = 5 + 3 + 8;

size_t PlanIndex(const UlCodebook& codebook) {
  if (codebook.non_codebook) return 7 + codebook.ports;
  const bool more =
      codebook.full_power == FullPowerMode::kMode1 && codebook.type >= CodebookTypeUl::kCodebook2;
  return static_cast<size_t>(codebook.type) + (more ? 3 : 0);
}

const std::array<UlPlan, kUlPlans>& AllPlans() {
  static const auto* const kPlans = [] {
    auto* plans = new std::array<UlPlan, kUlPlans>;
    for (size_t i = 0; i < kUlPlans; ++i) {
      const UlCodebook codebook = {
          .ports = static_cast<uint8_t>(i < 8 ? 8 : i - 7),
          .type = static_cast<CodebookTypeUl>(i < 5 ? i : std::min<size_t>(i, 7) - 3),
          .non_codebook = i >= 8,
          .full_power = i < 5 ? FullPowerMode::kOff : FullPowerMode::kMode1};
      UlPlanner(codebook, (*plans)[PlanIndex(codebook)]).Run();
    }
    return plans;
  }();
  return *kPlans;
}

// The first search may be on the slot path.
[[maybe_unused]] const bool kUlPlansMade = !AllPlans().empty();

}  // namespace

UlColumn UlColumn::Of(const UlMatrix& w, int layer) {
  UlColumn column;
  int first = 0;
  while (w.entries[first][layer] == 0) ++first;
  for (int port = first; port < w.ports; ++port) {
    if (w.entries[port][layer] == 0) continue;
    const int re = w.re(port, layer) * w.re(first, layer) + w.im(port, layer) * w.im(first, layer);
    const int im = w.im(port, layer) * w.re(first, layer) - w.re(port, layer) * w.im(first, layer);
    column.terms[column.size++] = {static_cast<float>(re + im), static_cast<float>(re - im),
                                   static_cast<uint8_t>(port), im != 0};
  }
  return column;
}

UlLayerScale UlLayerScale::Of(const UlCodebook& codebook, int matrix_norm, uint8_t ports) {
  const int used = std::popcount(ports);
  const auto norm = static_cast<float>(matrix_norm);
  const bool group = codebook.type == CodebookTypeUl::kCodebook2 &&
                     (ports == kCodebook2PortGroups[0] || ports == kCodebook2PortGroups[1]);
  // The squares of a codebook's matrix add up to the share of the ports that it uses.
  return {codebook.non_codebook ? norm : norm * static_cast<float>(used) / codebook.ports,
          group ? ports : static_cast<uint8_t>((1 << used) - 1)};
}

const UlPlan& PlanOf(const UlCodebook& codebook) { return AllPlans()[PlanIndex(codebook)]; }

}  // namespace nrsched::phy
