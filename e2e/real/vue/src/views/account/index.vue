<script setup>
import { User } from '@element-plus/icons-vue';
import { http } from '../../http.js';
import { useUser } from '@/stores/user';

const { name } = storeToRefs(useUser());
const save = () => http.get('/save').catch(() => ElMessage.error({ message: 'Your session has ended', duration: 0 }));
</script>

<template>
  <el-form class="panel max-w-100">
    <PageTitle>Your account</PageTitle>
    <el-form-item label="Name"><el-input v-model="name" :prefix-icon="User" /></el-form-item>
    <el-button type="primary" @click="save">Save</el-button>
  </el-form>
</template>
