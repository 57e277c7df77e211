from common import next_random, wrap


def sort(a: list[int], low: int, high: int) -> None:
    if low >= high:
        return
    pivot, i, j = a[low + (high - low) // 2], low, high
    while i <= j:
        while a[i] < pivot:
            i += 1
        while a[j] > pivot:
            j -= 1
        if i <= j:
            a[i], a[j] = a[j], a[i]
            i += 1
            j -= 1
    sort(a, low, j)
    sort(a, i, high)


def main() -> None:
    a = [next_random() for _ in range(int(input()))]
    sort(a, 0, len(a) - 1)
    digest = 0
    for x in a:
        digest = (digest * 31 + x) & 0xFFFFFFFF
    print(wrap(digest))


main()
