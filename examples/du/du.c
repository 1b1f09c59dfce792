// The DU of du.cc in C. Its configuration comes as bytes, such as protoc makes of the files here:
//
//   protoc -I PROTOS --encode=nrsched.v1.UeConfig nrsched/v1/ue_config.proto <ue.txtpb >ue.bin
//   du_c scheduler.bin ue.bin
#include <stdio.h>
#include <string.h>

#include "scheduler/c_api.h"

enum { kCell = 0, kRnti = 0x4601, kLcid = 4, kFileBytes = 20000, kMostAckBits = 64 };

typedef struct {
  char bytes[1 << 16];
  size_t size;
} Message;

static bool ReadMessage(const char* path, Message* message) {
  FILE* file = fopen(path, "rb");
  if (file == NULL) {
    perror(path);
    return false;
  }
  message->size = fread(message->bytes, 1, sizeof message->bytes, file);
  fclose(file);
  return true;
}

static bool Accepted(nrsched_verdict verdict) {
  if (verdict.code == NRSCHED_ACCEPTED) return true;
  fprintf(stderr, "%s is %g; allowed: %s\n", verdict.field, verdict.value, verdict.allowed);
  return false;
}

static bool Acknowledge(nrsched_scheduler* scheduler, const nrsched_slot_decision* decision) {
  uint8_t acks[kMostAckBits];
  memset(acks, NRSCHED_HARQ_ACK, sizeof acks);
  for (size_t i = 0; i < decision->pucchs.size; ++i) {
    const nrsched_pucch_pdu* pucch = &decision->pucchs.data[i];
    // With two PDUs for one HARQ-ACK, a UE without an SR uses the one that has no SR bit.
    if (pucch->harq_ack_bits == 0 || (pucch->format == 1 && pucch->sr_bits > 0)) continue;
    const nrsched_uci_indication uci = {.cell_id = kCell,
                                        .slot = decision->slot,
                                        .rnti = pucch->rnti,
                                        .harq_ack = {acks, pucch->harq_ack_bits}};
    if (!Accepted(nrsched_push_uci(scheduler, &uci))) return false;
  }
  return true;
}

static bool SendFile(nrsched_scheduler* scheduler) {
  const nrsched_dl_buffer_indication buffer = {.rnti = kRnti, .lcid = kLcid, .bytes = kFileBytes};
  if (!Accepted(nrsched_push_dl_buffer(scheduler, &buffer))) return false;
  uint32_t sent = 0;
  for (nrsched_slot slot = {.numerology = 1}; slot.sfn < 10; slot = nrsched_slot_after(slot, 1)) {
    nrsched_slot_decision decision;
    if (!Accepted(nrsched_schedule(scheduler, kCell, slot, &decision))) return false;
    for (size_t i = 0; i < decision.pdschs.size; ++i) {
      const nrsched_pdsch_pdu* pdsch = &decision.pdschs.data[i];
      for (size_t n = 0; n < pdsch->logical_channels.size; ++n) {
        sent += pdsch->logical_channels.data[n].bytes;
      }
      printf("slot %d.%d: MCS %d, %u bytes so far\n", slot.sfn, slot.index,
             pdsch->channel.codewords[0].mcs_index, sent);
    }
    if (!Acknowledge(scheduler, &decision)) return false;
    if (sent >= kFileBytes) return true;
  }
  fputs("the file is not sent after 100 ms\n", stderr);
  return false;
}

int main(int argc, char** argv) {
  static Message config;
  static Message ue;
  if (argc != 3) {
    fputs("Usage: du_c SCHEDULER_CONFIG UE_CONFIG\n", stderr);
    return 2;
  }
  if (!ReadMessage(argv[1], &config) || !ReadMessage(argv[2], &ue)) return 2;

  nrsched_error error;
  nrsched_scheduler* scheduler = NULL;
  const bool ready =
      nrsched_create(config.bytes, config.size, NULL, &scheduler, &error) == NRSCHED_OK &&
      nrsched_add_ue(scheduler, ue.bytes, ue.size, &error) == NRSCHED_OK;
  if (!ready) fprintf(stderr, "%s\n", error.message);
  const bool sent = ready && SendFile(scheduler);
  nrsched_destroy(scheduler);
  return sent ? 0 : 1;
}
