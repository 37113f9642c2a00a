import java.io.IOException;

/** Reads a pond, calls max_weights once and prints the result. */
public class grader {
    private static byte[] text;
    private static int cursor;

    public static void main(String[] args) throws IOException {
        text = System.in.readAllBytes();
        int N = nextNumber();
        int M = nextNumber();
        int[] X = new int[M];
        int[] Y = new int[M];
        int[] W = new int[M];
        for (int i = 0; i < M; i++) {
            X[i] = nextNumber();
            Y[i] = nextNumber();
            W[i] = nextNumber();
        }
        System.out.println(new fish().max_weights(N, M, X, Y, W));
    }

    private static int nextNumber() {
        while (cursor < text.length && !isDigit(text[cursor])) {
            cursor++;
        }
        int value = 0;
        while (cursor < text.length && isDigit(text[cursor])) {
            value = value * 10 + (text[cursor++] - '0');
        }
        return value;
    }

    private static boolean isDigit(byte character) {
        return character >= '0' && character <= '9';
    }
}
