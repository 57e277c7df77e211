; Run-time errors. A check finds its place in the source by its return address, in __places.

; This check and the next three keep every register.
__check_nil proc near
    test si, si
    je nil_found
    ret
nil_found:
    mov dx, offset __nil_reference
    jmp __fail
__check_nil endp

__check_null proc near
    test si, si
    je null_found
    ret
null_found:
    mov dx, offset __null_pointer
    jmp __fail
__check_null endp

__check_divisor proc near
    jcxz zero_found
    ret
zero_found:
    mov dx, offset __division_by_zero
    jmp __fail
__check_divisor endp

__check_size proc near
    test ax, ax
    js negative_found
    ret
negative_found:
    mov dx, offset __negative_array_size
    jmp __fail
__check_size endp

__no_return proc near
    mov dx, offset __missing_return
    jmp __fail
__no_return endp

; Reports the kind dx at the return address that is on top of the stack.
__fail proc near
    pop ax
    call __report
    jmp __end_error
__fail endp

; Reports the kind at si, which has no place.
__fail_nowhere proc near
    call __begin_error
    call __put_kind
    jmp __end_error
__fail_nowhere endp

; Writes the place of the return address ax, and the kind dx. An entry of __places is a return
; address, a line and a column; or else 0 and the text that starts the places after it.
__report proc near
    push dx
    call __begin_error
    mov bx, offset __places
place_text:
    mov si, word ptr [bx+2]
    sub bx, 2
place_next:
    add bx, 6
    cmp word ptr [bx], 0
    je place_text
    cmp word ptr [bx], ax
    jne place_next
    call __put_text
    ; Line 0 says that the text held the numbers too, as they do not fit in words.
    mov ax, word ptr [bx+2]
    test ax, ax
    je place_written
    call __put_unsigned
    mov al, ':'
    call __put
    mov ax, word ptr [bx+4]
    call __put_unsigned
place_written:
    call __put_colon
    pop si
    jmp __put_kind
__report endp

__put_colon proc near
    mov al, ':'
    call __put
    mov al, ' '
    jmp __put
__put_colon endp

; Sends all further output to standard error. A failure to write must not replace the error in hand.
; Keeps every register.
__begin_error proc near
    call __try_flush
    mov word ptr __output_handle, 2
    ret
__begin_error endp

; Writes the kind of error at si.
__put_kind proc near
    push si
    mov si, offset __error_text
    call __put_text
    pop si
    jmp __put_text
__put_kind endp
__error_text db 'runtime error: ', 0

__end_error proc near
    mov al, 10
    call __put
    mov al, byte ptr __error_code
    jmp __stop
__end_error endp
