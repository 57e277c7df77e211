; The routines of longs.asm that gain most from being written out.

__copy_long proc near
    mov cx, 4
    rep movsw
    ret
__copy_long endp

__add_longs proc near
    lodsw
    add ax, word ptr [bx]
    stosw
    lodsw
    adc ax, word ptr [bx+2]
    stosw
    lodsw
    adc ax, word ptr [bx+4]
    stosw
    lodsw
    adc ax, word ptr [bx+6]
    stosw
    ret
__add_longs endp

__subtract_longs proc near
    lodsw
    sub ax, word ptr [bx]
    stosw
    lodsw
    sbb ax, word ptr [bx+2]
    stosw
    lodsw
    sbb ax, word ptr [bx+4]
    stosw
    lodsw
    sbb ax, word ptr [bx+6]
    stosw
    ret
__subtract_longs endp

; The ten products that count, from the highest down. Words 3, 2 and 1 of their sum grow in di, cx and bp.
__multiply_longs proc near
    push di
    push bp
    mov ax, word ptr [si]
    mul word ptr [bx+6]
    xchg ax, di
    mov ax, word ptr [si+2]
    mul word ptr [bx+4]
    add di, ax
    mov ax, word ptr [si+4]
    mul word ptr [bx+2]
    add di, ax
    mov ax, word ptr [si+6]
    mul word ptr [bx]
    add di, ax
    mov ax, word ptr [si]
    mul word ptr [bx+4]
    xchg ax, cx
    add di, dx
    mov ax, word ptr [si+2]
    mul word ptr [bx+2]
    add cx, ax
    adc di, dx
    mov ax, word ptr [si+4]
    mul word ptr [bx]
    add cx, ax
    adc di, dx
    mov ax, word ptr [si]
    mul word ptr [bx+2]
    xchg ax, bp
    add cx, dx
    adc di, 0
    mov ax, word ptr [si+2]
    mul word ptr [bx]
    add bp, ax
    adc cx, dx
    adc di, 0
    lodsw
    mul word ptr [bx]
    add dx, bp
    adc cx, 0
    adc di, 0
    mov bx, di
    pop bp
    pop di
    stosw
    mov word ptr [di], dx
    mov word ptr [di+2], cx
    mov word ptr [di+4], bx
    ret
__multiply_longs endp

; Leaves the quotient of the operands' magnitudes first in __longs, and the remainder second. Keeps dx and di.
__divide_magnitudes proc near
    push dx
    push di
    push bp
    push bx
    mov di, offset __longs
    mov dx, word ptr [si+6]
    call __copy_signed
    pop si
    add di, 8
    mov dx, word ptr [si+6]
    call __copy_signed
    ; The remainder grows in dx, ax, bx and bp.
    mov si, offset __longs
    xor dx, dx
    xor bx, bx
    xor bp, bp
    mov ax, word ptr [si+18]
    or ax, word ptr [si+20]
    or ax, word ptr [si+22]
    jne divide_by_bits
    ; A divisor of one word goes into each word in turn. An unchecked 0 would trap.
    mov cx, word ptr [si+16]
    jcxz divide_words_done
    lea di, word ptr [si+6]
    std
divide_word:
    mov ax, word ptr [di]
    div cx
    stosw
    cmp di, si
    jae divide_word
    cld
divide_words_done:
    xor ax, ax
    jmp magnitudes_divided
divide_by_bits:
    xor ax, ax
    mov cx, 64
divide_bit:
    shl word ptr [si], 1
    rcl word ptr [si+2], 1
    rcl word ptr [si+4], 1
    rcl word ptr [si+6], 1
    rcl dx, 1
    rcl ax, 1
    rcl bx, 1
    rcl bp, 1
    cmp dx, word ptr [si+16]
    mov di, ax
    sbb di, word ptr [si+18]
    mov di, bx
    sbb di, word ptr [si+20]
    mov di, bp
    sbb di, word ptr [si+22]
    jb divide_next
    sub dx, word ptr [si+16]
    sbb ax, word ptr [si+18]
    sbb bx, word ptr [si+20]
    mov bp, di
    inc word ptr [si]
divide_next:
    loop divide_bit
magnitudes_divided:
    mov word ptr [si+8], dx
    mov word ptr [si+10], ax
    mov word ptr [si+12], bx
    mov word ptr [si+14], bp
    pop bp
    pop di
    pop dx
    ret
__divide_magnitudes endp

; Whole words move first, and then single bits.
__shift_long_left proc near
    call __begin_shift
    jmp left_tested
left_word:
    xor cx, cx
    xchg cx, word ptr [si]
    xchg cx, word ptr [si+2]
    xchg cx, word ptr [si+4]
    mov word ptr [si+6], cx
left_tested:
    sub dx, 16
    jae left_word
    and dx, 15
    je left_done
left_bit:
    shl word ptr [si], 1
    rcl word ptr [si+2], 1
    rcl word ptr [si+4], 1
    rcl word ptr [si+6], 1
    dec dx
    jne left_bit
left_done:
    ret
__shift_long_left endp

; Shifts right, bringing in copies of the top bit of ax. Leaves si at the result.
__shift_in proc near
    call __begin_shift
    shl ax, 1
    sbb ax, ax
    jmp right_tested
right_word:
    mov cx, ax
    xchg cx, word ptr [si+6]
    xchg cx, word ptr [si+4]
    xchg cx, word ptr [si+2]
    mov word ptr [si], cx
right_tested:
    sub dx, 16
    jae right_word
    and dx, 15
    je right_done
right_bit:
    sar ax, 1
    rcr word ptr [si+6], 1
    rcr word ptr [si+4], 1
    rcr word ptr [si+2], 1
    rcr word ptr [si], 1
    dec dx
    jne right_bit
right_done:
    ret
__shift_in endp
