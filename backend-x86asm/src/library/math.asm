; The transcendental functions.

; Ends an odd function with the result st for the magnitude of its argument.
__return_odd proc near
    cmp word ptr [bp+16], 0
    jns __return_real
    fchs
    jmp __return_real
__return_odd endp

_sin proc near
    push bp
    mov bp, sp
    call __direction
    call __sine
    jmp __return_odd
_sin endp

_cos proc near
    push bp
    mov bp, sp
    call __direction
    fxch st(1)
    call __sine
    jmp __return_real
_cos endp

_tan proc near
    push bp
    mov bp, sp
    call __direction
    fdivp st(1), st
    jmp __return_odd
_tan endp

; Replaces x in st and y in st(1) by y over the length of (x, y).
__sine proc near
    fmul st, st(0)
    fld st(1)
    fmul st, st(0)
    faddp st(1), st
    fsqrt
    fdivp st(1), st
    ret
__sine endp

; Pushes y and then x of a point whose angle is the magnitude of the routine's argument.
__direction proc near
    call __reduce
    call __test_real
    fabs
    fptan
    jae direction_turn
    fxch st(1)
    fchs
    fxch st(1)
direction_turn:
    dec di
    js direction_done
    fxch st(1)
    fchs
    jmp direction_turn
direction_done:
    ret
__direction endp

; The argument's significand in five words, then the fraction of a turn that it makes in thirteen.
__angle db 36 dup (?)

; Splits the magnitude of the routine's argument into di quarter turns and the rest, st, which is
; within an eighth of a turn of zero. Whole turns drop out of an exact product, however many there are.
__reduce proc near
    lea si, word ptr [bp+8]
    call __classify
    cmp bx, 1024
    jge reduce_undefined
    inc bx
    jns reduce_large
    fld tbyte ptr [si]
    fabs
    xor di, di
    ret
reduce_undefined:
    fldz
    fdiv st, st(0)
    xor di, di
    ret
reduce_large:
    mov di, offset __angle
    mov cx, 8
    rep movsb
    mov cx, 28
    call __clear
    ; The exponent's low four bits shift the significand, and the rest choose the words of the table.
    mov dx, bx
    and dx, 15
    sub bx, dx
    mov cl, 3
    shr bx, cl
    mov di, offset __turns_per_radian+128
    sub di, bx
    mov si, offset __angle
    mov bx, 5
    call __shift_left
    call __multiply_angle
    mov ax, word ptr __angle+34
    add ax, 2000h
    mov di, ax
    mov cl, 14
    shr di, cl
    and ah, 3Fh
    sub ax, 2000h
    call __float
    mov si, offset __angle+32
    mov word ptr __scratch+2, 0
reduce_word:
    fmul qword ptr __word_weight
    mov ax, word ptr [si]
    mov word ptr __scratch, ax
    fild dword ptr __scratch
    faddp st(1), st
    sub si, 2
    cmp si, offset __angle+20
    jae reduce_word
    fmul qword ptr __radians_per_unit
    ret
__reduce endp
; 65536, and a turn over two to the 128.
__word_weight dq 040F0000000000000h
__radians_per_unit dq 0381921FB54442D18h
; One over two pi, lowest word first: 73 words of fraction and four of zero.
__turns_per_radian dw 01580h, 05742h, 047E3h, 0D7ECh, 09AFEh, 0A4BAh, 0E294h, 0CE7Dh, 0CF41h, 07C5Eh
    dw 0FAF9h, 0EEB1h, 05D49h, 0FA8Bh, 0A797h, 08FD9h, 0D3D1h, 0C26Dh, 0C9F2h, 09FB3h
    dw 0DB4Dh, 09B47h, 0D682h, 0C462h, 0FBCBh, 06603h, 0F781h, 025FFh, 0C7FEh, 04A0Eh
    dw 0EF7Eh, 017E2h, 02721h, 0CE7Dh, 060D4h, 0758Eh, 04E64h, 0DF90h, 0AD17h, 01C09h
    dw 03A67h, 0D121h, 04BAEh, 08D7Dh, 0BA20h, 069CFh, 02C4Ah, 07AC7h, 03F87h, 06487h
    dw 08274h, 04BBAh, 00192h, 074B8h, 09093h, 01B8Eh, 06DC9h, 0F158h, 0F7AEh, 058EAh
    dw 07F94h, 0E410h, 04F10h, 0A566h, 036D8h, 03770h, 07D4Dh, 0D5F4h, 07F09h, 0054Ah
    dw 09391h, 060DBh, 028BEh, 00000h, 00000h, 00000h, 00000h

; Multiplies the significand in __angle by the thirteen words at di, keeping the low thirteen.
__multiply_angle proc near
    push bp
    xor bp, bp
multiply_row:
    push di
    lea si, word ptr __angle[bp+10]
    xor bx, bx
multiply_word:
    mov ax, word ptr __angle[bp]
    mul word ptr [di]
    add ax, bx
    adc dx, 0
    add word ptr [si], ax
    adc dx, 0
    mov bx, dx
    add di, 2
    add si, 2
    cmp si, offset __angle+36
    jb multiply_word
    pop di
    add bp, 2
    cmp bp, 10
    jb multiply_row
    pop bp
    ret
__multiply_angle endp

; The 8087 takes only the smaller of two sides over the larger.
_arctan proc near
    push bp
    mov bp, sp
    fld tbyte ptr [bp+8]
    fabs
    fld1
    fld st(1)
    fld1
    call __compare_reals
    je arctan_of_one
    jb arctan_steep
    fpatan
    jmp __return_odd
arctan_steep:
    fxch st(1)
    fpatan
    fsubr qword ptr __half_pi
    jmp __return_odd
arctan_of_one:
    faddp st(1), st
    fdivr qword ptr __half_pi
    jmp __return_odd
_arctan endp

; Two to the n, times e to what is left of the argument after n times ln 2.
_exp proc near
    push bp
    mov bp, sp
    fld tbyte ptr [bp+8]
    lea si, word ptr [bp+8]
    call __classify
    jb __return_real
    cmp bx, 10
    jl exp_bounded
    ; From 1024 on, any argument overflows or underflows.
    fstp st(0)
    mov ax, word ptr [si+8]
    and ax, 8000h
    sar ax, 1
    add ax, 1024
    call __float
exp_bounded:
    fldl2e
    fmul st, st(1)
    frndint
    fxch st(1)
    fld st(1)
    fmul qword ptr __ln2_high
    fsubp st(1), st
    fld st(1)
    fmul qword ptr __ln2_low
    fsubp st(1), st
    fldl2e
    fmulp st(1), st
    call __test_real
    fabs
    f2xm1
    fld1
    faddp st(1), st
    jae exp_scale
    fld1
    fdivrp st(1), st
exp_scale:
    fscale
    fstp st(1)
    jmp __return_real
_exp endp
; The first 32 bits of ln 2, whose multiples are exact, and the rest of it.
__ln2_high dq 03FE62E42FEE00000h
__ln2_low dq 03DEA39EF35793C76h

_ln proc near
    push bp
    mov bp, sp
    fld tbyte ptr [bp+8]
    call __test_real
    jbe ln_undefined
    fldln2
    fxch st(1)
    fyl2x
    jmp __return_real
ln_undefined:
    ; Minus one over the root gives minus infinity for zero, and a NaN for the rest.
    fsqrt
    fabs
    fld1
    fchs
    fdivrp st(1), st
    jmp __return_real
_ln endp
