// How to search a codebook of 8 ports, or the subsets of non-codebook transmission. Its up to 995
// precoders are made of at most 33 different columns, so each W^H G W is a choice among the few
// products of two columns with G. A plan lists those choices. All are made when the program loads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "phy_procs/codebook/ul_precoders.h"

namespace nrsched::phy {

// A column of a precoder, without its scale.
struct UlColumn {
  // The entry of a port that sends: `weight`, times j if it is imaginary.
  struct Term {
    float weight;     // 1 or -1.
    float conjugate;  // The weight of the entry's conjugate.
    uint8_t port;
    uint8_t imaginary;

    friend bool operator==(const Term&, const Term&) = default;
  };

  // Turned so that its first entry is 1, which changes no SINR.
  static UlColumn Of(const UlMatrix& w, int layer);

  friend bool operator==(const UlColumn&, const UlColumn&) = default;

  std::array<Term, 8> terms{};
  int size = 0;
};

// What a layer's scale depends on.
struct UlLayerScale {
  // From the layer's norm in a UlMatrix and that matrix's used_ports.
  static UlLayerScale Of(const UlCodebook& codebook, int matrix_norm, uint8_t ports);

  // The layer's column is scaled by 1 / sqrt(norm) if the UE sends all the power wanted.
  float norm;
  uint8_t ports;  // The precoder's, or others that have the same s under every mode.

  friend bool operator==(const UlLayerScale&, const UlLayerScale&) = default;
};

struct UlPlan {
  static constexpr size_t kMaxColumns = 48;  // Rounded up to whole batches.
  static constexpr size_t kMaxScales = 32;
  static constexpr size_t kMaxRows = 656;
  static constexpr size_t kBatch = 16;
  static constexpr size_t kMaxBatchesOfRank = 20;
  static constexpr size_t kMaxBatches = 72;

  // The table of one channel: the norm of each scale, then for each left column the real and the
  // imaginary parts of its products with all columns.
  static constexpr size_t kTableSize = kMaxScales + 33 * 2 * kMaxColumns;
  static constexpr size_t PlaceOf(size_t left, size_t right, bool imaginary) {
    return kMaxScales + (2 * left + (imaginary ? 1 : 0)) * kMaxColumns + right;
  }

  // A recipe names a row of a pool for each real of W^H G W, packed, then for each layer's norm.
  static constexpr size_t RecipeSize(int rank) { return static_cast<size_t>(rank) * (rank + 1); }

  // left^H G right, and its rows when the lanes are subbands; one row if the columns are the same.
  // The first rows of that pool are the norms.
  struct Product {
    uint8_t left;
    uint16_t re;
    uint16_t im;
  };

  // When the lanes are the precoders of a batch, a row is these places of the table.
  struct alignas(32) Pattern {
    std::array<uint16_t, kBatch> places;
  };

  struct Rank {
    size_t batches() const { return (tpmis.size() + kBatch - 1) / kBatch; }

    std::vector<uint16_t> tpmis;
    std::vector<uint64_t> columns;  // Of each precoder, as bits.
    std::vector<uint16_t> recipes;  // Of each precoder.
    // Of each batch. The last one is filled up with its last precoder.
    std::vector<uint16_t> batch_recipes;
    size_t first_batch = 0;   // Counted through all ranks.
    size_t patterns_end = 0;  // This rank and those below use no later pattern.
  };

  std::vector<UlColumn> columns;
  // The same by port, real and imaginary part, and column.
  alignas(64) float entries[8][2][kMaxColumns] = {};
  std::vector<UlLayerScale> scales;
  std::vector<std::vector<Product>> products;  // By right column.
  size_t product_rows_end = kMaxScales;
  std::vector<Pattern> patterns;
  std::vector<uint8_t> uniform;  // Whether all places of a pattern are the same.
  std::array<Rank, kMaxUlLayers> ranks;
};

// For a legal codebook of 8 ports or of non-codebook transmission.
const UlPlan& PlanOf(const UlCodebook& codebook);

}  // namespace nrsched::phy
