import java.util.Arrays;

/**
 * All subtasks, in O(N + M log M): the method of full.rs on flat arrays.
 *
 * <p>A pier stops just below a fish of its column or has full length, and a column's fish
 * are credited to one neighbour only. Two sweeps join each column to the next.
 */
public class fish {
    private static final int WEIGHT_BITS = 30;

    /** Candidate piers by column, then length, each packed with the weight just past its end. */
    private long[] piers;
    /** Column c owns the candidates from start[c] up to start[c + 1]. */
    private int[] start;
    /** For each candidate, the best total that counts no fish of its own column. */
    private long[] open;
    /** For each candidate, the best total. */
    private long[] best;

    public long max_weights(int N, int M, int[] X, int[] Y, int[] W) {
        listCandidates(N, M, X, Y, W);
        open = new long[N + M];
        best = new long[N + M];
        for (int column = 1; column < N; column++) {
            catchWesternFish(column);
            catchEasternFish(column);
        }
        return bestTotal(N - 1);
    }

    private void listCandidates(int N, int M, int[] X, int[] Y, int[] W) {
        start = new int[N + 1];
        for (int column : X) {
            start[column + 1]++;
        }
        for (int column = 0; column < N; column++) {
            start[column + 1] += start[column] + 1;
        }
        piers = new long[N + M];
        Arrays.fill(piers, (long) N << WEIGHT_BITS);
        int[] free = start.clone();
        for (int i = 0; i < M; i++) {
            piers[free[X[i]]++] = (long) Y[i] << WEIGHT_BITS | W[i];
        }
        for (int column = 0; column < N; column++) {
            Arrays.sort(piers, start[column], start[column + 1]);
        }
    }

    private void catchWesternFish(int column) {
        long withoutCatching = bestTotal(column - 1);
        long total = 0;
        int west = start[column - 1];
        for (int east = start[column]; east < start[column + 1]; east++) {
            for (; length(west) < length(east); west++) {
                total = Math.max(total, open[west]) + nextFish(west);
            }
            open[east] = Math.max(total, withoutCatching);
        }
    }

    private void catchEasternFish(int column) {
        long total = 0;
        int west = start[column] - 1;
        for (int east = start[column + 1] - 1; east >= start[column]; east--) {
            for (; west >= start[column - 1] && length(west) > length(east); west--) {
                total = Math.max(total, best[west]);
            }
            total += nextFish(east);
            best[east] = Math.max(total, open[east]);
        }
    }

    private long bestTotal(int column) {
        long total = 0;
        for (int pier = start[column]; pier < start[column + 1]; pier++) {
            total = Math.max(total, best[pier]);
        }
        return total;
    }

    private long length(int pier) {
        return piers[pier] >> WEIGHT_BITS;
    }

    private long nextFish(int pier) {
        return piers[pier] & ((1L << WEIGHT_BITS) - 1);
    }
}
