
#include <ctype.h>
#include <stdio.h>
#include <time.h>

static size_t node_count;

static NODEPTR_TYPE parse(char **text) {
    NODEPTR_TYPE p = calloc(1, sizeof *p);
    size_t length = 0;
    while (isalnum((unsigned char)(*text)[length]) || (*text)[length] == '_') length++;
    for (int op = 0; op <= burm_max_op; op++)
        if (burm_opname[op] && strlen(burm_opname[op]) == length && !strncmp(burm_opname[op], *text, length))
            p->op = op;
    *text += length;
    if (**text == '(') {
        for (int i = 0; *(*text)++ != ')'; i++) p->kids[i] = parse(text);
    }
    node_count++;
    return p;
}

static long cost(NODEPTR_TYPE p, int nt) {
    NODEPTR_TYPE kids[64];
    int rule = burm_rule(STATE_LABEL(p), nt);
    long sum = burm_cost[rule][0];
    burm_kids(p, rule, kids);
    for (int i = 0; burm_nts[rule][i]; i++) sum += cost(kids[i], burm_nts[rule][i]);
    return sum;
}

int main(int argc, char **argv) {
    static char line[1 << 16];
    static NODEPTR_TYPE trees[1 << 16];
    size_t count = 0;
    FILE *file = fopen(argv[1], "r");
    while (file && count < sizeof trees / sizeof *trees && fgets(line, sizeof line, file)) {
        char *text = line;
        trees[count++] = parse(&text);
    }
    if (argc > 2) {
        long rounds = atol(argv[2]);
        clock_t start = clock();
        for (long round = 0; round < rounds; round++)
            for (size_t i = 0; i < count; i++) burm_label(trees[i]), burm_free();
        printf("%f\n", 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / (double)rounds / (double)node_count);
        return 0;
    }
    for (size_t i = 0; i < count; i++) {
        if (burm_label(trees[i])) printf("%ld\n", cost(trees[i], 1));
        else puts("blocked");
        burm_free();
    }
    return 0;
}
