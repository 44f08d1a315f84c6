/* Chains the bonuses of an event, but tries them in the order of the input. */
#include <stdio.h>

static int need[21][20], prize[21][20], listed[21], skill[400], top[1 << 20];

static int next(void) {
    int number;
    return scanf("%d", &number) == 1 ? number : 0;
}

int main(void) {
    if (!freopen("dec.in", "r", stdin) || !freopen("dec.out", "w", stdout)) return 1;
    int n = next(), all = (1 << n) - 1;
    for (int left = next(); left > 0; left--) {
        int k = next();
        need[k][listed[k]] = next();
        prize[k][listed[k]++] = next();
    }
    for (int i = 0; i < n * n; i++) skill[i] = next();
    for (int cows = 1; cows <= all; cows++) {
        int k = __builtin_popcount(cows), points = 0;
        for (int rest = cows; rest != 0; rest &= rest - 1) {
            int last = __builtin_ctz(rest), tried = top[cows & ~(1 << last)] + skill[last * n + k - 1];
            if (tried > points) points = tried;
        }
        for (int i = 0; i < listed[k]; i++)
            if (points >= need[k][i]) points += prize[k][i];
        top[cows] = points;
    }
    printf("%d\n", top[all]);
    return 0;
}
