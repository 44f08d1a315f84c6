/* Assumes that leaving out one or two packages is enough, and otherwise buys nothing. */
#include <stdio.h>

static int socks[202][16], total[16], best[16];

int main(void) {
    FILE *in = fopen("calcetines.in", "r"), *out = fopen("calcetines.out", "w");
    int p, m, most = 0;
    if (fscanf(in, "%d %d", &p, &m) != 2) return 1;
    for (int i = 0; i < p * m && fscanf(in, "%d", &socks[i / m][i % m]) == 1; i++)
        total[i % m] += socks[i / m][i % m];
    /* The two empty rows past the end stand for leaving fewer. */
    for (int a = 0; a < p + 2; a++)
        for (int b = 0; b < a; b++) {
            int sum = 0, odd = 0;
            for (int j = 0; j < m; j++) {
                sum += total[j] - socks[a][j] - socks[b][j];
                odd |= (total[j] - socks[a][j] - socks[b][j]) & 1;
            }
            if (odd || sum <= most) continue;
            most = sum;
            for (int j = 0; j < m; j++) best[j] = total[j] - socks[a][j] - socks[b][j];
        }
    for (int j = 0; j < m; j++) fprintf(out, "%d ", best[j]);
    fputc('\n', out);
    return fclose(out);
}
