// The k longest paths through the (product, size) grid: follow a best path and queue every detour.
import java.io.*;
import java.util.*;

public class Detours {
    static final long UNIT = 1L << 41;

    static final class Detour implements Comparable<Detour> {
        static int made;
        final long worth;
        final int product, size, serial = made++;

        Detour(long worth, int product, int size) {
            this.worth = worth;
            this.product = product;
            this.size = size;
        }

        public int compareTo(Detour other) {
            return worth != other.worth ? Long.compare(other.worth, worth) : serial - other.serial;
        }
    }

    public static void main(String[] args) throws IOException {
        StreamTokenizer in = new StreamTokenizer(new BufferedReader(new InputStreamReader(System.in)));
        int n = next(in), k = next(in);
        long[] packed = new long[n];
        for (int i = 0; i < n; i++) packed[i] = next(in) | (long) next(in) << 32;
        Arrays.sort(packed);

        long[][] best = new long[n + 1][];
        best[n] = new long[n + 1];
        for (int i = n - 1; i >= 0; i--) {
            best[i] = Arrays.copyOf(best[i + 1], i + 1);
            for (int size = 0; size <= i && size < packed[i] >> 32; size++)
                best[i][size] = Math.max(best[i][size], best[i + 1][size + 1] + UNIT - (int) packed[i]);
        }

        TreeSet<Detour> queue = new TreeSet<>();
        queue.add(new Detour(best[0][0], 0, 0));
        StringBuilder out = new StringBuilder();
        long tooPoor = -1;
        for (int line = 0; line < k; line++) {
            Detour path = queue.pollFirst();
            int size = path.size;
            for (int i = path.product; i < n; i++) {
                if (size >= packed[i] >> 32) continue;
                long gain = best[i + 1][size + 1] + UNIT - (int) packed[i] - best[i + 1][size];
                long worth = path.worth - Math.abs(gain);
                if (worth > tooPoor) {
                    queue.add(new Detour(worth, i + 1, gain > 0 ? size : size + 1));
                    if (queue.size() > k) tooPoor = queue.pollLast().worth;
                }
                if (gain > 0) size++;
            }
            out.append(size).append(' ').append(size * UNIT - path.worth).append('\n');
        }
        System.out.print(out);
    }

    static int next(StreamTokenizer in) throws IOException {
        in.nextToken();
        return (int) in.nval;
    }
}
