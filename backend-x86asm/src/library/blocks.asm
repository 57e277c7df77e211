; Blocks with a tail or a count, moves between blocks, and their errors.

; Sets si to a zeroed block of bx bytes more than ax times cx, or to 0.
__allocate_with_head proc near
    xor si, si
    mul cx
    jb head_refused
    add ax, bx
    jb head_refused
    mov cx, 1
    jmp __allocate
head_refused:
    ret
__allocate_with_head endp

; As __allocate, but the word before the block keeps ax.
__allocate_counted proc near
    push ax
    mov bx, 2
    call __allocate_with_head
    pop ax
    test si, si
    je count_refused
    mov word ptr [si], ax
    add si, 2
count_refused:
    ret
__allocate_counted endp

__release_counted proc near
    test si, si
    je count_released
    sub si, 2
count_released:
    jmp __release
__release_counted endp

; Copies ax times cx bytes from si to di. The two runs may overlap.
__move proc near
    mul cx
    mov cx, ax
    cmp di, si
    jbe move_directed
    dec ax
    add si, ax
    add di, ax
    std
move_directed:
    rep movsb
    cld
    ret
__move endp

; Checks the index ax against the length cx. Keeps every register.
__check_bounds proc near
    cmp ax, cx
    jae bounds_broken
    ret
bounds_broken:
    mov dx, offset __out_of_bounds
    jmp __fail_index
__check_bounds endp

; As __fail, with the index ax and the length cx.
__fail_index proc near
    pop bx
    push cx
    push ax
    mov ax, bx
    call __report
    mov si, offset __index_text
    pop dx
    call __put_labelled
    pop dx
    call __put_labelled
    jmp __end_error
__fail_index endp
__index_text db ': index ', 0, ', length ', 0

; Writes the string at si and then dx, signed. Leaves si past the string.
__put_labelled proc near
    call __put_text
    test dx, dx
    jns labelled_magnitude
    mov al, '-'
    call __put
    neg dx
labelled_magnitude:
    mov ax, dx
    jmp __put_unsigned
__put_labelled endp

; As __fail, with the cx bytes at si.
__fail_text proc near
    pop ax
    push si
    push cx
    call __report
    pop cx
    pop si
    jcxz text_absent
    call __put_colon
    call __put_bytes
text_absent:
    jmp __end_error
__fail_text endp
