def count_primes(limit: int) -> int:
    composite = [False] * (limit + 1)
    i = 2
    while i * i <= limit:
        if not composite[i]:
            for j in range(i * i, limit + 1, i):
                composite[j] = True
        i += 1
    count = 0
    for i in range(2, limit + 1):
        if not composite[i]:
            count += 1
    return count


step = int(input())
print(sum(count_primes(n * step) for n in range(1, 101)))
