class Common {
    private static int seed = 1;

    /** 24 pseudo-random bits, the same in every language. */
    static int nextRandom() {
        seed = seed * 1664525 + 1013904223;
        return seed >>> 8;
    }

    static int readInteger() {
        try {
            return Integer.parseInt(new String(System.in.readAllBytes()).trim());
        } catch (java.io.IOException error) {
            throw new java.io.UncheckedIOException(error);
        }
    }

    static void printLine(int number) { System.out.println(number); }
    static void printLine(double number) { System.out.printf(java.util.Locale.ROOT, "%f%n", number); }
}
