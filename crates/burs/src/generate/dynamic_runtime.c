typedef struct { long long part[BURM_WIDTH]; } burm_weight;

/* One for each labelled node, whose state is its index. The first stands for no node. */
static struct burm_slot {
    burm_weight cost[BURM_COLUMNS];
    int rule[BURM_COLUMNS];
} *burm_slots;
static size_t burm_used = 1, burm_room;

#define burm_slot_of(p) (burm_slots[(size_t)STATE_LABEL(p)])

static inline burm_weight burm_add(burm_weight a, burm_weight b) {
    for (int i = 0; i < BURM_WIDTH; i++) a.part[i] += b.part[i];
    return a;
}

static inline int burm_less(burm_weight a, burm_weight b) {
    for (int i = 0; i < BURM_WIDTH - 1; i++)
        if (a.part[i] != b.part[i]) return a.part[i] < b.part[i];
    return a.part[BURM_WIDTH - 1] < b.part[BURM_WIDTH - 1];
}

static struct burm_slot *burm_new_slot(NODEPTR_TYPE p) {
    struct burm_slot *slot;
    if (burm_used >= burm_room) {
        burm_room = 2 * burm_used + 64;
        burm_slots = (struct burm_slot *)realloc(burm_slots, burm_room * sizeof *burm_slots);
        if (!burm_slots) abort();
    }
    STATE_LABEL(p) = (STATE_TYPE)burm_used;
    slot = &burm_slots[burm_used++];
    for (int i = 0; i < BURM_COLUMNS; i++) {
        slot->cost[i] = (burm_weight){{BURM_INFINITY}};
        slot->rule[i] = 0;
    }
    return slot;
}

/* The rule with which a node of this state becomes a nonterminal, or 0. */
int burm_rule(STATE_TYPE state, int goalnt) {
    return state && goalnt > 0 && goalnt < BURM_COLUMNS ? burm_slots[(size_t)state].rule[goalnt] : 0;
}

/* Ends the life of all states, so that their memory serves the next tree. */
void burm_free(void) {
    burm_used = 1;
}
