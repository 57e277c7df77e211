; Reals, on the 8087 alone: it has no sine or cosine, and its other functions take narrow ranges.

; Rounds to nearest at 53 bits, tells the two infinities apart, and masks every exception.
__start_reals proc near
    finit
    fldcw word ptr __control_word
    ret
__start_reals endp
__control_word dw 127Fh

__scratch db 10 dup (?)

; Ends a library routine with the result st.
__return_real proc near
    mov si, word ptr [bp+6]
    fstp tbyte ptr [si]
    fwait
    pop bp
    ret
__return_real endp

; Moves st to the processor's stack, as an argument.
__push_real proc near
    pop ax
    sub sp, 10
    mov si, sp
    fstp tbyte ptr [si]
    fwait
    jmp ax
__push_real endp

; Pops st and st(1), and sets the flags as an unsigned `cmp st, st(1)` would. A NaN counts as below.
__compare_reals proc near
    fcompp
    fstsw word ptr __scratch
    fwait
    mov ah, byte ptr __scratch+1
    test ah, 4
    je reals_ordered
    mov ah, 1
reals_ordered:
    sahf
    ret
__compare_reals endp

; Sets the flags as __compare_reals does for st and zero, but keeps st.
__test_real proc near
    fldz
    fld st(1)
    jmp __compare_reals
__test_real endp

; Pushes ax on the 8087's stack.
__float proc near
    mov word ptr __scratch, ax
    fild word ptr __scratch
    fwait
    ret
__float endp

; Sets bx to the exponent of the real at si, and the carry flag if it is a NaN. Changes ax too.
; DOSBox stores infinities and NaNs with the exponent 1024.
__classify proc near
    mov bx, word ptr [si+8]
    and bh, 7Fh
    sub bx, 16383
    cmp bx, 1024
    je classify_special
    cmp bx, 16384
    je classify_special
    xor ax, ax
    ret
classify_special:
    mov ax, word ptr [si+6]
    shl ax, 1
    or ax, word ptr [si+4]
    or ax, word ptr [si+2]
    or ax, word ptr [si]
    neg ax
    ret
__classify endp

; Pops st into ax as the cast to `int` does.
__truncate proc near
    mov si, offset __scratch
    fstp tbyte ptr [si]
    fwait
    xor dx, dx
    jmp __whole_part
__truncate endp

; Sets ax to the real at si, saturated, after adding dx halves to its magnitude.
__whole_part proc near
    call __classify
    mov ax, 0
    jb whole_done
    cmp bx, -1
    jl whole_done
    mov ax, 8000h
    mov cx, 14
    sub cx, bx
    jl whole_magnitude
    mov ax, word ptr [si+6]
    shr ax, cl
    add ax, dx
    rcr ax, 1
whole_magnitude:
    cmp word ptr [si+8], 0
    js whole_negative
    cmp ax, 8000h
    adc ax, -1
whole_done:
    ret
whole_negative:
    neg ax
    ret
__whole_part endp

_trunc proc near
    push bp
    mov bp, sp
    lea si, word ptr [bp+8]
    xor dx, dx
    call __whole_part
    jmp __return_word
_trunc endp

_round proc near
    push bp
    mov bp, sp
    lea si, word ptr [bp+8]
    mov dx, 1
    call __whole_part
    jmp __return_word
_round endp

_fabs proc near
    push bp
    mov bp, sp
    fld tbyte ptr [bp+8]
    fabs
    jmp __return_real
_fabs endp

_sqrt proc near
    push bp
    mov bp, sp
    fld tbyte ptr [bp+8]
    fsqrt
    jmp __return_real
_sqrt endp

_pi proc near
    push bp
    mov bp, sp
    fld qword ptr __half_pi
    fadd st, st(0)
    jmp __return_real
_pi endp

__half_pi dq 03FF921FB54442D18h

; Shifts the bx words from si up left by dx bits. Changes only cx and dx.
__shift_left proc near
    dec dx
    js shift_done
    push si
    mov cx, bx
    test cx, cx
shift_word:
    rcl word ptr [si], 1
    inc si
    inc si
    loop shift_word
    pop si
    jmp __shift_left
shift_done:
    ret
__shift_left endp
