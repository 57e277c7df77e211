class Main extends Common {
    static void sort(int[] a, int low, int high) {
        if (low >= high) return;
        int pivot = a[low + (high - low) / 2], i = low, j = high;
        while (i <= j) {
            while (a[i] < pivot) i++;
            while (a[j] > pivot) j--;
            if (i <= j) {
                int old = a[i];
                a[i++] = a[j];
                a[j--] = old;
            }
        }
        sort(a, low, j);
        sort(a, i, high);
    }

    public static void main(String[] arguments) {
        int[] a = new int[readInteger()];
        for (int i = 0; i < a.length; i++) a[i] = nextRandom();
        sort(a, 0, a.length - 1);
        int hash = 0;
        for (int x : a) hash = hash * 31 + x;
        printLine(hash);
    }
}
