// Identifiers, each a type of its own so that one cannot be passed for another.
#pragma once

#include <cstdint>

namespace nrsched {

// A radio network temporary identifier (TS 38.321 7.1).
enum class Rnti : uint16_t {};

// A cell of a scheduler: CellConfig.cell_id.
enum class CellId : uint8_t {};

enum class Direction : uint8_t { kDownlink, kUplink };

}  // namespace nrsched
