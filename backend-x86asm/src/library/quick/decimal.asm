; The two steps of decimal.asm that take its time. Most words of __fixed are 0, and these pass over them.

; Multiplies the cx words from si up by ten and adds ax. Leaves what overflows in ax, and keeps di.
__times_ten proc near
    mov bx, ax
    test ax, ax
    jne times_next
    xchg si, di
    repe scasw
    xchg si, di
    dec si
    dec si
    inc cx
times_next:
    mov ax, 10
    mul word ptr [si]
    add ax, bx
    adc dx, 0
    mov word ptr [si], ax
    mov bx, dx
    add si, 2
    loop times_next
    mov ax, bx
    ret
__times_ten endp

; Divides the top cx words of __fixed by ten. Leaves the remainder in dx, bx 0 if they are, and keeps di.
__tenth proc near
    push di
    mov di, offset __fixed+270
    mov si, 10
    xor ax, ax
    cwd
    xor bx, bx
    std
    repe scasw
    inc di
    inc di
    inc cx
tenth_next:
    mov ax, word ptr [di]
    div si
    stosw
    or bx, ax
    loop tenth_next
    cld
    pop di
    ret
__tenth endp
