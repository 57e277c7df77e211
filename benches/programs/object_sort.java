class Main extends Common {
    interface Ordered {
        int compareTo(Ordered other);
        int hash();
    }

    record Number(int value) implements Ordered {
        public int compareTo(Ordered other) { return other instanceof Number that ? value - that.value : -1; }
        public int hash() { return value; }
    }

    record Pair(int major, int minor) implements Ordered {
        public int compareTo(Ordered other) {
            if (!(other instanceof Pair that)) return 1;
            return major != that.major ? major - that.major : minor - that.minor;
        }
        public int hash() { return major ^ minor; }
    }

    static void sort(Ordered[] a, int low, int high) {
        if (low >= high) return;
        Ordered pivot = a[low + (high - low) / 2];
        int i = low, j = high;
        while (i <= j) {
            while (a[i].compareTo(pivot) < 0) i++;
            while (a[j].compareTo(pivot) > 0) j--;
            if (i <= j) {
                Ordered old = a[i];
                a[i++] = a[j];
                a[j--] = old;
            }
        }
        sort(a, low, j);
        sort(a, i, high);
    }

    public static void main(String[] arguments) {
        Ordered[] a = new Ordered[readInteger()];
        for (int i = 0; i < a.length; i++) {
            int x = nextRandom();
            a[i] = x % 3 == 0 ? new Pair(x % 1000, nextRandom()) : new Number(x);
        }
        sort(a, 0, a.length - 1);
        int hash = 0;
        for (Ordered item : a) hash = hash * 31 + item.hash();
        printLine(hash);
    }
}
