; What optimised code calls when a check of its own has failed, and its ways to divide, move and destroy.

__fail_nil proc near
    mov dx, offset __nil_reference
    jmp __fail
__fail_nil endp

__fail_null proc near
    mov dx, offset __null_pointer
    jmp __fail
__fail_null endp

__fail_divisor proc near
    mov dx, offset __division_by_zero
    jmp __fail
__fail_divisor endp

__fail_size proc near
    mov dx, offset __negative_array_size
    jmp __fail
__fail_size endp

; The index and then the length have been pushed.
__fail_bounds proc near
    pop dx
    pop cx
    pop ax
    push dx
    mov dx, offset __out_of_bounds
    jmp __fail_index
__fail_bounds endp

; As __divide, but a divisor of 0 is an error.
__divide_checked proc near
    jcxz divisor_refused
    jmp __divide
divisor_refused:
    mov dx, offset __division_by_zero
    jmp __fail
__divide_checked endp

; Copies cx bytes from si to di. The two runs may overlap. Changes only those registers.
__move_bytes proc near
    push di
    sub di, si
    cmp di, cx
    pop di
    jb move_backwards
    shr cx, 1
    rep movsw
    adc cx, cx
    rep movsb
    ret
move_backwards:
    add si, cx
    add di, cx
    dec si
    dec di
    std
    rep movsb
    cld
    ret
__move_bytes endp

; Zeroes cx bytes at di. Changes ax too.
__zero proc near
    xor ax, ax
    shr cx, 1
    rep stosw
    jae zero_done
    stosb
zero_done:
    ret
__zero endp

; Runs the destructor of the object si and frees it, unless it is nil.
__destroy proc near
    test si, si
    je destroy_done
    mov bx, word ptr [si]
    mov cx, word ptr [bx+2]
    jcxz destroy_free
    push si
    call cx
    pop si
destroy_free:
    jmp __release
destroy_done:
    ret
__destroy endp
