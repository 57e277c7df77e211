; Buffered output of everything but reals. The buffer is sent when it is full, before input is awaited, at
; the end, and on a device at each line. An error uses the same routines, with another handle.

__output db 256 dup (?)
__output_length db 2 dup (?)
__output_handle db 2 dup (?)
__is_terminal db 1 dup (?)

; Ends the program if standard output cannot be written. Keeps every register.
__flush proc near
    call __try_flush
    jb flush_failed
flush_ignored:
    ret
flush_failed:
    cmp word ptr __output_handle, 1
    jne flush_ignored
    mov si, offset __cannot_write
    jmp __fail_nowhere
__flush endp
__cannot_write db 'cannot write the output', 0

; Sets the carry flag if it fails. Keeps every register.
__try_flush proc near
    push ax
    push bx
    push cx
    push dx
    xor cx, cx
    xchg cx, word ptr __output_length
    ; Writing no bytes would cut a file short.
    jcxz flush_done
    mov dx, offset __output
    mov bx, word ptr __output_handle
    mov ah, 40h
    int 21h
    jb flush_done
    ; A full disk sets no carry: DOS just writes fewer bytes. So does a device at Ctrl-Z, harmlessly.
    cmp byte ptr __is_terminal, 0
    jne flush_done
    cmp ax, cx
flush_done:
    pop dx
    pop cx
    pop bx
    pop ax
    ret
__try_flush endp

; Writes al, and LF as CR LF, which no flush parts. Keeps every register.
__put proc near
    push bx
    cmp word ptr __output_length, 254
    jbe put_fits
    call __flush
put_fits:
    mov bx, word ptr __output_length
    cmp al, 10
    jne put_byte
    mov byte ptr __output[bx], 13
    inc bx
put_byte:
    mov byte ptr __output[bx], al
    inc bx
    mov word ptr __output_length, bx
    pop bx
    cmp al, 10
    jne put_done
    cmp byte ptr __is_terminal, 0
    jne __flush
put_done:
    ret
__put endp

; Writes the string at si. Changes only al and si.
__put_text proc near
    jmp text_next
text_byte:
    call __put
text_next:
    lodsb
    test al, al
    jne text_byte
    ret
__put_text endp

; Writes ax in decimal. Changes only ax, cx and dx.
__put_unsigned proc near
    xor dx, dx
    mov cx, 10
    div cx
    test ax, ax
    je unsigned_digit
    push dx
    call __put_unsigned
    pop dx
unsigned_digit:
    mov al, dl
    add al, '0'
    jmp __put
__put_unsigned endp

_writeInteger proc near
    push bp
    mov bp, sp
    mov dx, word ptr [bp+8]
    pop bp
    test dx, dx
    jns integer_magnitude
    mov al, '-'
    call __put
    neg dx
integer_magnitude:
    mov ax, dx
    jmp __put_unsigned
_writeInteger endp

_writeBoolean proc near
    push bp
    mov bp, sp
    cmp byte ptr [bp+8], 0
    pop bp
    mov si, offset __true_text
    jne boolean_chosen
    mov si, offset __false_text
boolean_chosen:
    jmp __put_text
_writeBoolean endp

__true_text db 'true', 0
__false_text db 'false', 0

_writeChar proc near
    push bp
    mov bp, sp
    mov al, byte ptr [bp+8]
    pop bp
    jmp __put
_writeChar endp

_writeString proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+8]
    pop bp
    jmp __put_text
_writeString endp
