; The primitives that write, read and convert runs of bytes.

; Writes the cx bytes at si.
__put_bytes proc near
    jcxz bytes_written
bytes_next:
    lodsb
    call __put
    loop bytes_next
bytes_written:
    ret
__put_bytes endp

_writeBytes proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+10]
    mov cx, word ptr [bp+8]
    pop bp
    jmp __put_bytes
_writeBytes endp

_writeErrorBytes proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+10]
    mov cx, word ptr [bp+8]
    pop bp
    call __begin_error
    call __put_bytes
    call __flush
    mov word ptr __output_handle, 1
    ret
_writeErrorBytes endp

_findByte proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+11]
    mov cx, word ptr [bp+9]
    mov dx, cx
    jcxz byte_sought
    mov al, byte ptr [bp+8]
    repne scasb
    jne byte_sought
    sub dx, cx
    dec dx
byte_sought:
    mov si, word ptr [bp+6]
    mov word ptr [si], dx
    pop bp
    ret
_findByte endp

_compareBytes proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+12]
    mov di, word ptr [bp+10]
    mov cx, word ptr [bp+8]
    xor ax, ax
    repe cmpsb
    je bytes_compared
    sbb ax, ax
    or al, 1
bytes_compared:
    mov si, word ptr [bp+6]
    mov word ptr [si], ax
    pop bp
    ret
_compareBytes endp

_readBytes proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+11]
    mov cx, word ptr [bp+9]
    test cx, cx
    jle bytes_read
bytes_wanted:
    call __look
    test ax, ax
    js bytes_read
    inc word ptr __input_next
    stosb
    cmp al, 10
    jne bytes_go_on
    cmp byte ptr [bp+8], 0
    jne bytes_read
bytes_go_on:
    loop bytes_wanted
bytes_read:
    mov ax, di
    sub ax, word ptr [bp+11]
    jmp __return_word
_readBytes endp

; The rest use the routines that write and read reals, in their copies `..._in_memory`. There bp is the
; primitive's frame, whose last two arguments are the next byte's address and how many are left.

; The length is how far the address has moved.
_formatReal proc near
    push bp
    mov bp, sp
    push word ptr [bp+10]
    lea si, word ptr [bp+14]
    mov dx, word ptr [bp+12]
    test dx, dx
    jns format_decimals
    mov dx, 6
format_decimals:
    call __put_real_in_memory
    pop dx
    mov ax, word ptr [bp+10]
    sub ax, dx
    jmp __return_word
_formatReal endp

__put_in_memory proc near
    push di
    mov di, word ptr [bp+10]
    inc word ptr [bp+10]
    cmp word ptr [bp+8], 0
    jle memory_full
    dec word ptr [bp+8]
    stosb
memory_full:
    pop di
    ret
__put_in_memory endp

_parseReal proc near
    push bp
    mov bp, sp
    call __clear_fixed
    mov word ptr __inexact, 0
    call __token_sign_in_memory
    push dx
    call __read_significand_in_memory
    call __read_exponent_in_memory
    call __scale_by_ten_in_memory
    call __gather_in_memory
    jmp __return_parsed
_parseReal endp

; Ends parseReal with the binary64 number at si, and the sign that it pushed.
__return_parsed proc near
    fld qword ptr [si]
    cmp word ptr [bp-2], 0
    mov sp, bp
    je parsed_signed
    fchs
parsed_signed:
    jmp __return_real
__return_parsed endp

__token_byte_in_memory proc near
    mov ax, -1
    cmp word ptr [bp+8], 0
    je memory_ended
    dec word ptr [bp+8]
    mov bx, word ptr [bp+10]
    inc word ptr [bp+10]
    inc ax
    mov al, byte ptr [bx]
memory_ended:
    ret
__token_byte_in_memory endp

; The spelling is known to be right, so the number is too large.
__refuse_token_in_memory proc near
    mov si, offset __infinity
    jmp __return_parsed
__refuse_token_in_memory endp
__infinity dq 07FF0000000000000h
