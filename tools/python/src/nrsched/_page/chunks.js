// Unpacks the grid's chunks, whose format tools/digest/grid_writer.h describes.

const DCI_HEAD = 31;
const FIRST_FORMAT = 32;
const FIRST_BLOCK_FIELD = 64;
const MCS_FIELD = 12;
const FIELDS_PER_GROUP = 128;
// A field that has no bits is 0, so those that never differ from 0 are not shown, but for these.
const ALWAYS_SHOWN = new RegExp(
    "^(tb1_)?(modulation_and_coding_scheme|new_data_indicator|redundancy_version)$" +
    "|_domain_resource_assignment$|^harq_process_number$");

class Streams {
  constructor(bytes) {
    this.bytes = bytes;
    this.streams = new Map();
    this.lastValues = new Map();
    for (const cursor = {at: 0, end: bytes.length}; cursor.at < cursor.end;) {
      const id = this.varint(cursor);
      const length = this.varint(cursor);
      this.streams.set(id, {at: cursor.at, end: (cursor.at += length)});
    }
  }

  varint(cursor) {
    let value = 0;
    for (let scale = 1; cursor.at < cursor.end; scale *= 128) {
      const byte = this.bytes[cursor.at++];
      value += (byte & 127) * scale;
      if (byte < 128) break;
    }
    return value;
  }

  has(group, field) {
    return this.streams.has(group * FIELDS_PER_GROUP + field);
  }

  // A stream that is absent or has ended gives 0.
  next(group, field) {
    const cursor = this.streams.get(group * FIELDS_PER_GROUP + field);
    return cursor ? this.varint(cursor) : 0;
  }

  nextChange(group, field, context) {
    if (!this.has(group, field)) return 0;
    const key = context * 65536 + group * FIELDS_PER_GROUP + field;
    const change = this.next(group, field);
    if (change > 0) this.lastValues.set(key, change - 1);
    return this.lastValues.get(key) ?? 0;
  }
}

function readDci(streams, groups, cell, slot) {
  const [rnti, format, cce] = [0, 1, 2].map((field) => streams.next(DCI_HEAD, field));
  const [ownCell, when, level, bits, blocks] =
      [3, 4, 5, 6, 7].map((field) => streams.nextChange(DCI_HEAD, field, 32 * rnti + format));
  const group = FIRST_FORMAT + format;
  const [name, names, blockNames] = groups[group] ?? ["of an unknown format", [], []];
  const fields = {};
  const read = (list, first, prefix) => list.forEach((field, i) => {
    const value = streams.nextChange(group, first + i, rnti);
    if (streams.has(group, first + i) || ALWAYS_SHOWN.test(field)) fields[prefix + field] = value;
  });
  read(names, 0, "");
  for (let i = 0; i < blocks; ++i) read(blockNames, FIRST_BLOCK_FIELD, `blocks[${i}].`);
  const sent = ownCell === cell ? slot - when : when;
  return {name, rnti, cell: ownCell, slot: sent, level, cce, bits, fields};
}

function readItems(bytes, groups, cell, firstSlot) {
  const streams = new Streams(bytes);
  const items = [];
  const dcis = [];
  let slot = firstSlot;
  for (let group; (group = streams.next(0, 0)) !== 0;) {
    slot += streams.next(0, 1);
    const [channel, names] = groups[group];
    const next = (field) => streams.next(group, field);
    const reference = next(6);
    if (reference === 1) dcis.push(readDci(streams, groups, cell, slot));
    const dci = reference === 0 ? null : dcis[dcis.length - Math.max(reference - 1, 1)];
    const rnti = next(0) ^ (dci?.rnti ?? 0);
    const item = {channel, slot, dci, rnti, symbol: next(1), symbols: next(2), prbs: []};
    let context = channel === "PDCCH" ? 64 * (256 * dci.level + dci.cce) : 0;
    for (let runs = next(3), end = 0; runs > 0; --runs) {
      const start = end + streams.nextChange(group, 4, context);
      end = start + streams.nextChange(group, 5, context++);
      item.prbs.push([start, end]);
    }
    context = 16 * sum(item.prbs.map(([start, end]) => end - start)) + item.symbols;
    names.forEach((name, i) => {
      const field = 7 + i;
      item[name] = streams.nextChange(group, field, field === MCS_FIELD + 2 ? context : rnti);
      if (field === MCS_FIELD || field === MCS_FIELD + 1) context = 32 * context + item[name];
    });
    items.push(item);
  }
  return items;
}

// Only the chunks in view stay unpacked.
async function itemsIn(run, cell, first, end) {
  const items = [];
  for (const chunk of run.chunks) {
    if (chunk.cell !== cell || chunk.first >= end || chunk.first + chunk.slots <= first) {
      chunk.items = null;
      continue;
    }
    chunk.items ??=
        inflate(chunk.packed).then((bytes) => readItems(bytes, run.grid_groups, cell, chunk.first));
    items.push((await chunk.items).filter((item) => item.slot >= first && item.slot < end));
  }
  return items.flat();
}
