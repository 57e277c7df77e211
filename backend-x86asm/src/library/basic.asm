; Integers, characters and strings.

; Ends a library routine with the result ax.
__return_word proc near
    mov si, word ptr [bp+6]
    mov word ptr [si], ax
    pop bp
    ret
__return_word endp

; Ends a library routine with the result al.
__return_byte proc near
    mov si, word ptr [bp+6]
    mov byte ptr [si], al
    pop bp
    ret
__return_byte endp

; Divides ax by cx, leaving the remainder in dx. The 8086 traps on a quotient of 32768 or -32768, so
; a divisor of 1 or -1 multiplies instead. So does an unchecked 0, whose trap would hang DOSBox.
__divide proc near
    mov dx, cx
    inc dx
    cmp dx, 2
    jbe divide_by_unit
    cwd
    idiv cx
    ret
divide_by_unit:
    imul cx
    xor dx, dx
    ret
__divide endp

_abs proc near
    push bp
    mov bp, sp
    mov ax, word ptr [bp+8]
    cwd
    xor ax, dx
    sub ax, dx
    jmp __return_word
_abs endp

_ord proc near
    push bp
    mov bp, sp
    mov al, byte ptr [bp+8]
    xor ah, ah
    jmp __return_word
_ord endp

_chr proc near
    push bp
    mov bp, sp
    mov al, byte ptr [bp+8]
    jmp __return_byte
_chr endp

; Moves di to the end of its string, and sets cx to the string's length.
__measure proc near
    mov cx, -1
    xor al, al
    repne scasb
    dec di
    not cx
    dec cx
    ret
__measure endp

_strlen proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+8]
    call __measure
    mov ax, cx
    jmp __return_word
_strlen endp

_strcmp proc near
    push bp
    mov bp, sp
    mov si, word ptr [bp+10]
    mov di, word ptr [bp+8]
strcmp_next:
    lodsb
    cmp al, byte ptr [di]
    jne strcmp_differs
    inc di
    test al, al
    jne strcmp_next
    xor ax, ax
    jmp __return_word
strcmp_differs:
    sbb ax, ax
    or al, 1
    jmp __return_word
_strcmp endp

_strcpy proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+10]
    jmp __copy_string
_strcpy endp

_strcat proc near
    push bp
    mov bp, sp
    mov di, word ptr [bp+10]
    call __measure
    jmp __copy_string
_strcat endp

; Ends a library routine by copying its last argument to di. The two strings may overlap.
__copy_string proc near
    mov dx, di
    mov si, word ptr [bp+8]
    mov di, si
    call __measure
    mov bx, cx
    inc cx
    mov di, dx
    cmp di, si
    jbe copy_directed
    add si, bx
    add di, bx
    std
copy_directed:
    rep movsb
    cld
    pop bp
    ret
__copy_string endp
