; A stopwatch for DOSBox, whose timer counts emulated time and so, at fixed cycles, instructions.
; Each run prints the ticks since the last in binary, lowest digit first, and starts the count again.

xseg segment public 'code'
    assume cs:xseg, ds:xseg, ss:xseg
    org 100h

main proc near
    mov ah, 0
    int 1Ah
    mov di, offset digits
digit:
    mov al, '0'
    shr cx, 1
    rcr dx, 1
    adc al, 0
    stosb
    cmp di, offset digits+32
    jb digit
    mov bx, 1
    mov cx, 32
    mov dx, offset digits
    mov ah, 40h
    int 21h
    ; A tick every 12 of the timer's periods. The bytes are `out 43h, al` and `out 40h, al`.
    mov al, 34h
    db 0E6h, 43h
    mov al, 12
    db 0E6h, 40h
    mov al, 0
    db 0E6h, 40h
    xor cx, cx
    xor dx, dx
    mov ah, 1
    int 1Ah
    mov ax, 4C00h
    int 21h
main endp
digits db 32 dup (?)

xseg ends
    end main
