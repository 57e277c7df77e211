; The primitives of std.os that are not about files: arguments, the environment and a clock.
; Those that give a text end with the address and the size of its room, as __put_in_memory wants.

; The command line is at 81h, after its length. Blanks part the arguments, except between quotes, where
; two quotes stand for one. dl tells whether a quote is open, and di how many arguments are yet to be passed over.
_argument proc near
    push bp
    mov bp, sp
    mov si, 80h
    xor ax, ax
    lodsb
    mov cx, ax
    mov di, word ptr [bp+12]
    mov bx, word ptr [bp+10]
    xor dl, dl
argument_sought:
    mov ax, -1
    jcxz argument_given
    cmp byte ptr [si], ' '
    ja argument_next
    inc si
    dec cx
    jmp argument_sought
argument_next:
    jcxz argument_ended
    lodsb
    dec cx
    cmp al, 34
    je argument_quote
    cmp al, ' '
    ja argument_byte
    test dl, dl
    je argument_ended
argument_byte:
    test di, di
    jne argument_next
    call __put_in_memory
    jmp argument_next
argument_quote:
    not dl
    jcxz argument_ended
    test dl, dl
    jne argument_next
    cmp byte ptr [si], al
    jne argument_next
    not dl
    inc si
    dec cx
    jmp argument_byte
argument_ended:
    dec di
    jns argument_sought
    jmp __return_length
argument_given:
    jmp __return_word
_argument endp

; Ends a primitive whose text started at bx. Of one that did not fit, it gives more than it stored.
__return_length proc near
    mov ax, word ptr [bp+10]
    sub ax, bx
    jmp __return_word
__return_length endp

; The word at 2Ch is the segment of the strings NAME=value, of which the last is empty.
_environment proc near
    push bp
    mov bp, sp
    mov bx, 2Ch
    mov dx, word ptr [bx]
    xor si, si
variable_next:
    mov di, word ptr [bp+12]
    call __environment_byte
    test al, al
    jne variable_compared
    mov ax, -1
    jmp __return_word
variable_name:
    inc di
    call __environment_byte
variable_compared:
    cmp al, '='
    je variable_named
    test al, al
    je variable_next
    cmp al, byte ptr [di]
    je variable_name
variable_other:
    call __environment_byte
    test al, al
    jne variable_other
    jmp variable_next
variable_named:
    cmp byte ptr [di], 0
    jne variable_other
    mov bx, word ptr [bp+10]
    jmp variable_value
variable_byte:
    call __put_in_memory
variable_value:
    call __environment_byte
    test al, al
    jne variable_byte
    jmp __return_length
_environment endp

; Takes the byte at si in the segment dx.
__environment_byte proc near
    push ds
    push dx
    pop ds
    lodsb
    pop ds
    ret
__environment_byte endp

__last_time db 4 dup (?)
__elapsed db 8 dup (?)

; DOS tells the time of day. Whenever that is earlier than it last was, midnight has passed.
_milliseconds proc near
    push bp
    mov bp, sp
    mov ah, 2Ch
    int 21h
    mov al, 100
    mul dh
    xor dh, dh
    add ax, dx
    mov dx, 10
    mul dx
    mov bx, ax
    mov al, 60
    mul ch
    xor ch, ch
    add ax, cx
    mov dx, 60000
    mul dx
    add ax, bx
    adc dx, 0
    mov bx, ax
    mov cx, dx
    xchg bx, word ptr __last_time
    xchg cx, word ptr __last_time+2
    sub ax, bx
    sbb dx, cx
    jae time_passed
    ; A day has 5265C00h milliseconds.
    add ax, 5C00h
    adc dx, 526h
time_passed:
    mov si, offset __elapsed
    add word ptr [si], ax
    adc word ptr [si+2], dx
    adc word ptr [si+4], 0
    mov di, word ptr [bp+6]
    pop bp
    jmp __copy_long
_milliseconds endp

_describeCause proc near
    push bp
    mov bp, sp
    mov si, offset __causes
cause_next:
    lodsb
    test al, al
    je cause_found
    cmp al, byte ptr [bp+12]
    je cause_found
cause_other:
    lodsb
    test al, al
    jne cause_other
    jmp cause_next
cause_found:
    mov bx, word ptr [bp+10]
    jmp cause_text
cause_byte:
    call __put_in_memory
cause_text:
    lodsb
    test al, al
    jne cause_byte
    jmp __return_length
_describeCause endp
; Each of DOS's codes with its words. 0 stands for all the others.
__causes db 2, 'File not found', 0, 3, 'Path not found', 0, 4, 'Too many open files', 0
    db 5, 'Access denied', 0, 17, 'Not the same drive', 0, 39, 'Disk full', 0
    db 0, 'Refused by DOS', 0
