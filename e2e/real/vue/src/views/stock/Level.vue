<script setup>
defineProps({ count: Number });
</script>

<template>
  <el-tag class="level" :type="count < 50 ? 'danger' : 'success'">{{ count }}</el-tag>
</template>

<style>
.level {
  border-radius: 0;
  font-size: 15px;
}
</style>
