; Exact conversion between reals and decimal text, in integer arithmetic.

; A number in fixed point, lowest word first: 72 words of fraction, 64 of whole part, and one to spare.
__fixed db 274 dup (?)

__clear_fixed proc near
    mov di, offset __fixed
    mov cx, 274
    jmp __clear
__clear_fixed endp

; Multiplies the cx words from si up by ten and adds ax. Leaves what overflows in ax, and keeps di.
__times_ten proc near
    mov bx, ax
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
    mov si, offset __fixed+270
    mov di, 10
    xor dx, dx
    xor bx, bx
tenth_next:
    mov ax, word ptr [si]
    div di
    mov word ptr [si], ax
    or bx, ax
    sub si, 2
    loop tenth_next
    pop di
    ret
__tenth endp

; Sets the carry flag if the words of __fixed from si down exceed a half, or equal it and bx is not 0.
__test_half proc near
    mov ax, word ptr [si]
half_next:
    sub si, 2
    or bx, word ptr [si]
    cmp si, offset __fixed
    ja half_next
    neg bx
    mov bx, 8000h
    sbb bx, ax
    ret
__test_half endp

_writeReal proc near
    push bp
    mov bp, sp
    lea si, word ptr [bp+8]
    pop bp
    mov dx, 6
    jmp __put_real
_writeReal endp

_writeRealFixed proc near
    push bp
    mov bp, sp
    lea si, word ptr [bp+10]
    mov dx, word ptr [bp+8]
    pop bp
    test dx, dx
    jns __put_real
    mov dx, 6
    jmp __put_real
_writeRealFixed endp

; One digit a byte: up to 309 before the point, which is at 310, and up to 1152 after it.
__digits db 1462 dup (?)

; Writes the real at si with dx decimals.
__put_real proc near
    call __classify
    jae real_signed
    mov si, offset __nan_text
    jmp __put_text
real_signed:
    cmp word ptr [si+8], 0
    jns real_magnitude
    mov al, '-'
    call __put
real_magnitude:
    cmp bx, 1024
    jl real_finite
    mov si, offset __inf_text
    jmp __put_text
real_finite:
    push dx
    call __spread
    pop dx
    push dx
    call __make_digits
    pop cx
    ; Now si is the first digit and di is past the last.
real_whole:
    lodsb
    add al, '0'
    call __put
    cmp si, offset __digits+310
    jb real_whole
    jcxz real_written
    mov al, '.'
    call __put
real_decimal:
    xor al, al
    cmp si, di
    jae real_padded
    lodsb
real_padded:
    add al, '0'
    call __put
    loop real_decimal
real_written:
    ret
__put_real endp
__nan_text db 'nan', 0
__inf_text db 'inf', 0

; Sets __fixed to the magnitude of the real at si, whose exponent is bx.
__spread proc near
    call __clear_fixed
    ; The position of the significand's lowest bit.
    add bx, 1089
    js spread_done
    mov dx, bx
    mov cl, 3
    shr bx, cl
    add bx, offset __fixed
    mov di, bx
    mov cx, 8
    rep movsb
    and dx, 7
    mov si, bx
    mov bx, 5
    jmp __shift_left
spread_done:
    ret
__spread endp

; Rounds __fixed to dx decimals, ties to even, as the digits from si to di.
__make_digits proc near
    push dx
    mov di, offset __digits+310
digits_whole:
    mov cx, 64
    call __tenth
    dec di
    mov byte ptr [di], dl
    test bx, bx
    jne digits_whole
    mov byte ptr [di-1], bl
    pop dx
    push di
    mov di, offset __digits+310
digits_decimal:
    dec dx
    js digits_round
    push dx
    mov si, offset __fixed
    mov cx, 72
    xor ax, ax
    call __times_ten
    stosb
    pop dx
    cmp di, offset __digits+1462
    jb digits_decimal
digits_round:
    mov bl, byte ptr [di-1]
    and bx, 1
    mov si, offset __fixed+142
    call __test_half
    pop si
    jae digits_done
    mov bx, di
digits_carry:
    dec bx
    inc byte ptr [bx]
    cmp byte ptr [bx], 10
    jb digits_carried
    mov byte ptr [bx], 0
    jmp digits_carry
digits_carried:
    cmp bx, si
    sbb si, 0
digits_done:
    ret
__make_digits endp

; Not 0 when the number that was read is a little more than __fixed holds.
__inexact db 2 dup (?)

_readReal proc near
    push bp
    mov bp, sp
    call __begin_token
    call __clear_fixed
    mov word ptr __inexact, 0
    call __token_sign
    push dx
    call __read_significand
    call __read_exponent
    call __scale_by_ten
    call __gather
    call __drop_blank_line
    pop dx
    and dx, 8000h
    or word ptr [si+6], dx
    fld qword ptr [si]
    jmp __return_real
_readReal endp

; Reads digits and a point, from the byte ax on, so that the number is __fixed times ten to the di.
; Leaves the byte after them in ax. Bit 0 of dl says that the point has been seen, and dh a digit.
__read_significand proc near
    xor di, di
    xor dx, dx
significand_byte:
    cmp ax, '.'
    jne significand_digit
    xor dl, 1
    jne significand_next
    jmp __refuse_token
significand_digit:
    mov bx, ax
    sub bx, '0'
    cmp bx, 9
    ja significand_ended
    mov dh, 1
    cmp dl, 1
    adc di, -1
    cmp word ptr __fixed+270, 0
    je significand_fits
    or word ptr __inexact, bx
    inc di
    jmp significand_next
significand_fits:
    push dx
    mov ax, bx
    mov si, offset __fixed+144
    mov cx, 64
    call __times_ten
    pop dx
significand_next:
    call __token_byte
    jmp significand_byte
significand_ended:
    test dh, dh
    je __refuse_token
    ret
__read_significand endp

; Reads the rest of the token, from the byte ax on, and adds any exponent to di.
__read_exponent proc near
    test ax, ax
    js exponent_done
    or al, 20h
    cmp al, 'e'
    jne __refuse_token
    call __token_sign
    xor cx, cx
exponent_digit:
    sub ax, '0'
    cmp ax, 9
    ja __refuse_token
    ; Further digits cannot bring the number back within range.
    cmp cx, 1000
    jae exponent_next
    shl cx, 1
    add ax, cx
    shl cx, 1
    shl cx, 1
    add cx, ax
exponent_next:
    call __token_byte
    test ax, ax
    jns exponent_digit
    xor cx, dx
    sub cx, dx
    add di, cx
exponent_done:
    ret
__read_exponent endp

; Multiplies __fixed by ten to the di.
__scale_by_ten proc near
    mov cx, 136
    test di, di
    js scale_down
    jne scale_up
    ret
scale_up:
    mov si, offset __fixed
    xor ax, ax
    call __times_ten
    test ax, ax
    jne __refuse_token
    dec di
    jmp __scale_by_ten
scale_down:
    call __tenth
    or word ptr __inexact, dx
    inc di
    jmp __scale_by_ten
__scale_by_ten endp

; Rounds __fixed to binary64, ties to even, and points si at the result, which lies within it.
__gather proc near
    ; Keep in ax the biased exponent of bit 4 of the word above di, where the leading bit belongs.
    mov di, offset __fixed+270
    mov ax, 2051
gather_word:
    cmp word ptr [di], 0
    jne gather_bit
    sub di, 2
    sub ax, 16
    cmp ax, 3
    jne gather_word
gather_bit:
    dec ax
    je gather_aligned
    test byte ptr [di+2], 10h
    jne gather_aligned
    mov si, offset __fixed
    mov bx, 137
    mov dx, 1
    call __shift_left
    jmp gather_bit
gather_aligned:
    ; The exponent is one short, and the leading bit makes that up.
    mov cl, 4
    shl ax, cl
    add word ptr [di+2], ax
    mov bx, word ptr [di-4]
    and bx, 1
    or bx, word ptr __inexact
    lea si, word ptr [di-6]
    call __test_half
    lea si, word ptr [di-4]
    adc word ptr [si], 0
    adc word ptr [si+2], 0
    adc word ptr [si+4], 0
    adc word ptr [si+6], 0
    cmp word ptr [si+6], 7FF0h
    jae __refuse_token
    ret
__gather endp
