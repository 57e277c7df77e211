; Starting, output and strings, with their arguments in registers. Between calls the buffer holds at most 253 bytes.

; Zeroes the variables, and asks whether standard output is a device.
__start proc near
    cld
    mov di, offset __variables
    mov cx, offset __heap
    sub cx, di
    mov ax, 4400h
    rep stosb
    mov bx, 1
    mov word ptr __output_handle, bx
    int 21h
    and dl, 80h
    mov byte ptr __is_terminal, dl
    ret
__start endp

; Writes al, and LF as CR LF, which no flush parts. Keeps every register.
__put proc near
    xchg bx, word ptr __output_length
    cmp al, 10
    je put_line
put_byte:
    mov byte ptr __output[bx], al
    inc bx
    cmp bl, 254
put_stored:
    xchg bx, word ptr __output_length
    jae put_full
    ret
put_line:
    mov word ptr __output[bx], 0A0Dh
    inc bx
    cmp byte ptr __is_terminal, 0
    je put_byte
    inc bx
    jmp put_stored
put_full:
    jmp __flush
__put endp

; Writes the string at si. Changes only al and si.
__put_text proc near
    xchg bx, word ptr __output_length
    dec bx
text_next:
    inc bx
    lodsb
    mov byte ptr __output[bx], al
    cmp al, 10
    jbe text_special
    cmp bl, 253
    jb text_next
text_special:
    xchg bx, word ptr __output_length
    test al, al
    je text_done
    call __put
    jmp __put_text
text_done:
    ret
__put_text endp

; Writes ax in decimal, with its sign. Changes only ax, cx and dx.
__put_integer proc near
    test ax, ax
    jns integer_magnitude
    push ax
    mov al, '-'
    call __put
    pop ax
    neg ax
integer_magnitude:
    jmp __put_unsigned
__put_integer endp

; The digits wait on the stack, above a 10.
__put_unsigned proc near
    cmp byte ptr __output_length, 249
    jb unsigned_fits
    call __flush
unsigned_fits:
    mov cx, 10
    push cx
    jmp unsigned_test
unsigned_digit:
    xor dx, dx
    div cx
    push dx
unsigned_test:
    cmp ax, cx
    jae unsigned_digit
    xchg bx, word ptr __output_length
unsigned_byte:
    add al, '0'
    mov byte ptr __output[bx], al
    inc bx
    pop ax
    cmp al, cl
    jb unsigned_byte
    xchg bx, word ptr __output_length
    ret
__put_unsigned endp

; Sets ax to the length of the string at di.
__length proc near
    call __measure
    xchg ax, cx
    ret
__length endp

; Sets ax as strcmp does for the strings at si and di.
__compare_strings proc near
    xor ax, ax
strings_next:
    lodsb
    scasb
    jne strings_differ
    test al, al
    jne strings_next
    ret
strings_differ:
    sbb ax, ax
    or al, 1
    ret
__compare_strings endp
