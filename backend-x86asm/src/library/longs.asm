; Longs, which stay in memory. An operator takes the addresses of its left operand in si, its right operand
; in bx and its result in di. The result may be either operand.

; Leaves di just past the copy, and keeps ax, bx and dx.
__copy_long proc near
    mov cx, 8
    rep movsb
    ret
__copy_long endp

; Pushes the long at si, as an argument.
__push_long proc near
    pop ax
    sub sp, 8
    mov di, sp
    push ax
    jmp __copy_long
__push_long endp

; Stores ax at di, as a long.
__widen proc near
    cwd
    stosw
    mov ax, dx
    stosw
    stosw
    stosw
    ret
__widen endp

; Sets cx to 0 if the long at si is, and otherwise to something else.
__test_long proc near
    mov cx, word ptr [si]
    or cx, word ptr [si+2]
    or cx, word ptr [si+4]
    or cx, word ptr [si+6]
    ret
__test_long endp

; Sets the flags as a signed `cmp` of the two operands would.
__compare_longs proc near
    mov ax, word ptr [si+6]
    cmp ax, word ptr [bx+6]
    jne longs_compared
    mov cx, 3
compare_word:
    dec si
    dec si
    dec bx
    dec bx
    mov ax, word ptr [si+6]
    cmp ax, word ptr [bx+6]
    jne longs_differ
    loop compare_word
    ret
longs_differ:
    sbb ax, ax
    or ax, 1
longs_compared:
    ret
__compare_longs endp

__add_longs proc near
    mov cx, 4
    test cx, cx
add_word:
    lodsw
    adc ax, word ptr [bx]
    stosw
    inc bx
    inc bx
    loop add_word
    ret
__add_longs endp

; Leaves the borrow in the carry flag.
__subtract_longs proc near
    mov cx, 4
    test cx, cx
subtract_word:
    lodsw
    sbb ax, word ptr [bx]
    stosw
    inc bx
    inc bx
    loop subtract_word
    ret
__subtract_longs endp

__and_longs proc near
    mov cx, 4
and_word:
    lodsw
    and ax, word ptr [bx]
    stosw
    inc bx
    inc bx
    loop and_word
    ret
__and_longs endp

__or_longs proc near
    mov cx, 4
or_word:
    lodsw
    or ax, word ptr [bx]
    stosw
    inc bx
    inc bx
    loop or_word
    ret
__or_longs endp

__xor_longs proc near
    mov cx, 4
xor_word:
    lodsw
    xor ax, word ptr [bx]
    stosw
    inc bx
    inc bx
    loop xor_word
    ret
__xor_longs endp

; Four longs to work in.
__longs db 32 dup (?)

__multiply_longs proc near
    push di
    push bp
    mov di, offset __longs
    mov cx, 8
    call __clear
    mov di, offset __longs
product_row:
    lodsw
    mov bp, ax
    push di
    push bx
    xor cx, cx
product_word:
    mov ax, word ptr [bx]
    mul bp
    add ax, cx
    adc dx, 0
    add word ptr [di], ax
    adc dx, 0
    mov cx, dx
    add bx, 2
    add di, 2
    cmp di, offset __longs+8
    jb product_word
    pop bx
    pop di
    add di, 2
    cmp di, offset __longs+8
    jb product_row
    pop bp
    pop di
    mov si, offset __longs
    jmp __copy_long
__multiply_longs endp

__divide_longs proc near
    mov dx, word ptr [si+6]
    xor dx, word ptr [bx+6]
    call __divide_magnitudes
    mov si, offset __longs
    jmp __copy_signed
__divide_longs endp

__remainder_of_longs proc near
    mov dx, word ptr [si+6]
    call __divide_magnitudes
    mov si, offset __longs+8
    jmp __copy_signed
__remainder_of_longs endp

; Copies the long at si to di, negated if dx is negative.
__copy_signed proc near
    test dx, dx
    js copy_negated
    jmp __copy_long
copy_negated:
    mov bx, si
    mov si, offset __long_zero
    jmp __subtract_longs
__copy_signed endp

__long_zero dq 0

; Leaves the quotient of the operands' magnitudes first in __longs, and the remainder second. Keeps dx and di.
__divide_magnitudes proc near
    push dx
    push di
    push bx
    mov di, offset __longs
    mov dx, word ptr [si+6]
    call __copy_signed
    mov cx, 8
    call __clear
    pop si
    mov dx, word ptr [si+6]
    call __copy_signed
    mov ax, word ptr __longs+18
    or ax, word ptr __longs+20
    or ax, word ptr __longs+22
    jne divide_by_bits
    ; A divisor of one word goes into each word in turn. An unchecked 0 would trap.
    mov cx, word ptr __longs+16
    jcxz magnitudes_divided
    xor dx, dx
    mov si, offset __longs+6
divide_word:
    mov ax, word ptr [si]
    div cx
    mov word ptr [si], ax
    sub si, 2
    cmp si, offset __longs
    jae divide_word
    mov word ptr __longs+8, dx
magnitudes_divided:
    pop di
    pop dx
    ret
divide_by_bits:
    mov ax, 64
divide_bit:
    push ax
    mov si, offset __longs
    mov bx, 8
    mov dx, 1
    call __shift_left
    mov si, offset __longs+8
    mov bx, offset __longs+16
    mov di, offset __longs+24
    call __subtract_longs
    jb divide_next
    mov di, offset __longs+8
    mov si, offset __longs+24
    call __copy_long
    inc word ptr __longs
divide_next:
    pop ax
    dec ax
    jne divide_bit
    jmp magnitudes_divided
__divide_magnitudes endp

; Copies the left operand to the result, points si at that, and sets dx to the count. Keeps ax.
__begin_shift proc near
    mov dx, word ptr [bx]
    and dx, 63
    push di
    call __copy_long
    pop si
    ret
__begin_shift endp

__shift_long_left proc near
    call __begin_shift
    mov bx, 4
    jmp __shift_left
__shift_long_left endp

__shift_long_right proc near
    mov ax, word ptr [si+6]
    jmp __shift_in
__shift_long_right endp

__shift_long_unsigned proc near
    xor ax, ax
    jmp __shift_in
__shift_long_unsigned endp

; Shifts right, bringing in copies of the top bit of ax. Leaves si at the result.
__shift_in proc near
    call __begin_shift
shift_in_bit:
    dec dx
    js shifted_in
    mov cx, ax
    shl cx, 1
    rcr word ptr [si+6], 1
    rcr word ptr [si+4], 1
    rcr word ptr [si+2], 1
    rcr word ptr [si], 1
    jmp shift_in_bit
shifted_in:
    ret
__shift_in endp

; Pushes the long at si on the 8087's stack.
__float_long proc near
    fild qword ptr [si]
    jmp __round_real
__float_long endp

; Rounds st to binary64.
__round_real proc near
    fstp qword ptr __scratch
    fld qword ptr __scratch
    fwait
    ret
__round_real endp

; Pops st into the long at di, as the cast does.
__truncate_long proc near
    mov si, offset __scratch
    fstp tbyte ptr [si]
    fwait
    call __classify
    jb long_is_zero
    test bx, bx
    js long_is_zero
    mov ax, 63
    sub ax, bx
    jle long_saturates
    push di
    mov di, si
    mov bx, offset __longs
    mov word ptr [bx], ax
    call __shift_long_unsigned
    pop di
    mov dx, word ptr [si+8]
    jmp __copy_signed
long_is_zero:
    xor ax, ax
    jmp __widen
long_saturates:
    mov ax, word ptr [si+8]
    cwd
    mov ax, dx
    not ax
    call __widen
    xor byte ptr [di-1], 80h
    ret
__truncate_long endp
