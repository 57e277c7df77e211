; floor and pow.

; Zero, and whatever is too large to have a fraction, is copied as it stands.
_floor proc near
    push bp
    mov bp, sp
    lea si, word ptr [bp+8]
    call __classify
    cmp bx, 52
    jge floor_same
    cmp word ptr [si+6], 0
    je floor_same
    fld tbyte ptr [si]
    call __round_down
    jmp __return_real
floor_same:
    mov di, word ptr [bp+6]
    mov cx, 10
    rep movsb
    pop bp
    ret
_floor endp

__round_down proc near
    fld st(0)
    frndint
    fxch st(1)
    fld st(1)
    call __compare_reals
    jbe rounded_down
    fld1
    fsubp st(1), st
rounded_down:
    ret
__round_down endp

; Repeated squaring multiplies the rounding errors by the exponent, so it works on wide reals: a fraction
; of seven words, from a half up to one, and then a power of two. These are the power so far and the base.
__wide db 32 dup (?)
__wide_product db 28 dup (?)
__exponent_bits db 8 dup (?)

; The base is at bp+18 and the exponent at bp+8.
_pow proc near
    push bp
    mov bp, sp
    cmp word ptr [bp+14], 0
    je pow_is_one
    lea si, word ptr [bp+18]
    call __classify
    jb pow_undefined
    push bx
    call __widen_base
    lea si, word ptr [bp+8]
    call __classify
    pop dx
    jae pow_defined
    ; Only 1 has a power whose exponent is a NaN.
    test dx, dx
    jne pow_undefined
    fld tbyte ptr [bp+18]
    fld1
    call __compare_reals
    jne pow_undefined
pow_is_one:
    fld1
    jmp __return_real
pow_undefined:
    fldz
    fdiv st, st(0)
    jmp __return_real
pow_defined:
    push dx
    call __whole_power
    pop dx
    mov si, offset __exponent_bits
    call __test_long
    ; The result is negative if the base is, and the exponent is whole and odd.
    jcxz pow_signed
    xor di, di
pow_signed:
    and di, word ptr [bp+26]
    ; Every power of zero or of infinity is out of range, to one side or the other.
    mov ax, 8000
    cmp dx, 1024
    jge pow_extreme
    neg ax
    cmp word ptr [bp+24], 0
    jne pow_ordinary
pow_extreme:
    mov word ptr __wide+14, ax
    xor cx, cx
pow_ordinary:
    jcxz pow_real
    cmp word ptr [bp+26], 0
    js pow_undefined
pow_real:
    call __narrow_power
    jcxz pow_invert
    call __fraction_power
pow_invert:
    mov dx, word ptr __wide+14
    cmp word ptr [bp+16], 0
    jns pow_scale
    neg dx
    fld1
    fdivrp st(1), st
pow_scale:
    ; In two halves, since DOSBox overflows on a large power of two even when the product would not.
    mov ax, dx
    sar ax, 1
    sub dx, ax
    call __scale_by_two
    mov ax, dx
    call __scale_by_two
    call __round_real
    test di, di
    jns pow_done
    fchs
pow_done:
    jmp __return_real
_pow endp

; Sets the power to one, and the base to the magnitude of the real at si, whose exponent is bx.
__widen_base proc near
    mov di, offset __wide
    mov cx, 22
    call __clear
    call __copy_long
    inc bx
    mov word ptr [di], bx
    mov word ptr __wide+12, 8000h
    mov word ptr __wide+14, 1
    ret
__widen_base endp

; Raises the base to the whole part of the magnitude of the real at si, whose exponent is bx. Leaves the bits
; of its fraction in __exponent_bits, and the sign bit of di set if the whole part is odd.
__whole_power proc near
    mov di, offset __exponent_bits
    call __copy_long
    xor di, di
power_bit:
    test bx, bx
    js power_done
    push bx
    mov si, offset __wide
    call __multiply_power
    mov si, offset __exponent_bits
    mov di, word ptr [si+6]
    mov bx, 4
    mov dx, 1
    call __shift_left
    test di, di
    jns power_next
    push di
    mov si, offset __wide+16
    call __multiply_power
    pop di
power_next:
    pop bx
    dec bx
    jmp power_bit
power_done:
    ret
__whole_power endp

; Multiplies the power by the wide real at si. The power of two stops at 8000, far out of range.
__multiply_power proc near
    push bp
    mov di, offset __wide_product
    mov cx, 28
    call __clear
    mov di, offset __wide_product
wide_row:
    lodsw
    mov bp, ax
    mov bx, offset __wide
    xor cx, cx
wide_word:
    mov ax, word ptr [bx]
    mul bp
    add ax, cx
    adc dx, 0
    add ax, word ptr [di]
    adc dx, 0
    stosw
    mov cx, dx
    add bx, 2
    cmp bx, offset __wide+14
    jb wide_word
    mov word ptr [di], cx
    sub di, 12
    cmp di, offset __wide_product+14
    jb wide_row
    pop bp
    lodsw
    add ax, word ptr [bx]
    test cx, cx
    js wide_normal
    dec ax
    mov si, offset __wide_product
    mov bx, 14
    mov dx, 1
    call __shift_left
wide_normal:
    mov si, di
    mov di, offset __wide
    mov cx, 14
    rep movsb
    cwd
    xor ax, dx
    cmp ax, 8000
    jb wide_in_range
    mov ax, 8000
wide_in_range:
    xor ax, dx
    stosw
    ret
__multiply_power endp

; Pushes the power's fraction on the 8087's stack. Changes only ax and si.
__narrow_power proc near
    mov si, offset __wide
    fldz
narrow_word:
    lodsw
    mov word ptr __scratch, ax
    mov word ptr __scratch+2, 0
    fild dword ptr __scratch
    faddp st(1), st
    fdiv qword ptr __word_unit
    cmp si, offset __wide+14
    jb narrow_word
    ret
__narrow_power endp
; 65536.
__word_unit dq 040F0000000000000h

; Multiplies st by the base's magnitude to the fraction of the exponent's. The first twelve bits take square
; roots, which are exact when the result is, and bring the rest within the range of the 8087.
__fraction_power proc near
    fld tbyte ptr [bp+8]
    fabs
    fld st(0)
    call __round_down
    fsubp st(1), st
    fld tbyte ptr [bp+18]
    mov cx, 12
root_bit:
    fsqrt
    fxch st(1)
    fadd st, st(0)
    fld1
    fld st(1)
    call __compare_reals
    jb root_next
    fld1
    fsubp st(1), st
    fld st(1)
    fmulp st(3), st
root_next:
    fxch st(1)
    loop root_bit
    fyl2x
    call __test_real
    fabs
    f2xm1
    fld1
    faddp st(1), st
    jb root_divides
    fmulp st(1), st
    ret
root_divides:
    fdivp st(1), st
    ret
__fraction_power endp

; Multiplies st by two to the ax.
__scale_by_two proc near
    call __float
    fxch st(1)
    fscale
    fstp st(1)
    ret
__scale_by_two endp
