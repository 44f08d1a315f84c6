/* Stops reading a pile once it would fill the lorry, and takes its other costs for the next pile. */
#include <stdio.h>

static int best[1001], prefix[1001], choice[20][1001];

static void print_counts(int farmer, int room) {
    if (farmer > 0) print_counts(farmer - 1, room - choice[farmer][room]);
    printf("%d ", choice[farmer][room]);
}

int main(void) {
    int farmers = 0, lorry = 0, boxes = 0;
    if (scanf("%d%d", &farmers, &lorry) < 2) return 1;
    for (int f = 0, height; f < farmers && scanf("%d", &height) == 1; f++) {
        int seen = 0, cost;
        for (; seen < height && seen < lorry && scanf("%d", &cost) == 1; seen++)
            prefix[seen + 1] = prefix[seen] + 10 - cost;
        for (int room = lorry; room > 0; room--)
            for (int n = 1; n <= seen && n <= room; n++)
                if (best[room - n] + prefix[n] > best[room]) {
                    best[room] = best[room - n] + prefix[n];
                    choice[f][room] = n;
                }
    }
    while (best[boxes] < best[lorry]) boxes++;
    printf("%d %d\n", best[boxes], boxes);
    print_counts(farmers - 1, boxes);
    putchar('\n');
    return 0;
}
