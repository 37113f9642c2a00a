public class fish {
    /**
     * The greatest total weight that piers can catch in an N by N pond.
     * Fish i of the M is in column X[i] and row Y[i], and weighs W[i].
     */
    public long max_weights(int N, int M, int[] X, int[] Y, int[] W) {
        return 0;
    }
}
